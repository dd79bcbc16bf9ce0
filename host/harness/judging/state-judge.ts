/**
 * Holds a run to the promises of docs/how-it-works/state.md. It is told what nodes were asked, what
 * they answered
 * and which records they held. It shares no code with the firmware, and applies commands for itself.
 */
import { members as nodesIn } from "../../model/graphs.js";
import { Contacts } from "./contacts.js";

export type Command = { seat: number } & (
  | { kind: "set"; field: number; step: number }
  | { kind: "retire"; retired: number }
  | { kind: "join"; nonce: number }
);

export interface Content {
  /** A set of seats. */
  members: number;
  steps: number[];
}

export interface HeldRecord extends Content {
  /** -1 for none. */
  version: number;
  /** Whether the board has yet to join. */
  blank: boolean;
  /** The command that made it, if the node knows. */
  last?: Command;
}

/** Times are true ones. */
export interface Change extends Content {
  version: number;
  command?: Command;
  /** When its author was last asked for it. A join is not asked for. */
  askedMs?: number;
  /** When the first node had it, and the last of those that had power throughout. */
  firstMs: number;
  lastMs: number;
}

export interface Breach {
  promise: "one record" | "versions rise" | "at most once" | "told truly" | "progress";
  atMs: number;
  message: string;
}

/** What has become of all the askings of one command at one seat, which cannot be told apart. */
interface Tally {
  asked: number;
  askedMs: number;
  effects: number;
  yes: number;
  no: number;
}

interface Board {
  /** The highest version that it has held. */
  highest: number;
  /** Whether its files may be gone, so that it may come back with no record. */
  wiped: boolean;
  /** Whether the seat has had a blank board, which may ask to join. */
  mayJoin: boolean;
  /** While it has power. `waiting` counts the commands that it has yet to answer. */
  running?: { record: HeldRecord; sinceMs: number; waiting: number };
}

export interface StateVerdict {
  /** By version, from the founding. */
  changes: Change[];
  breaches: Breach[];
  /** Commands that were asked for, answered no, and still waiting on a node with power. */
  asked: number;
  refused: number;
  waiting: number;
  /** Whether the boards with power and a vote are a majority of the members. */
  hasMajority: boolean;
  /** Whether all boards with power have joined, hold one version, and have answered every command. */
  settled: boolean;
}

export class StateJudge {
  private readonly changes: Change[];
  private readonly breaches: Breach[] = [];
  private readonly tallies = new Map<string, Tally>();
  private readonly boards: Board[];
  /** Since the last time that anything happened which could restart an instance. */
  private readonly contacts: Contacts;

  constructor(
    private readonly names: string[],
    founding: Content,
  ) {
    this.changes = [{ ...founding, version: 0, firstMs: 0, lastMs: 0 }];
    this.boards = names.map(() => ({ highest: -1, wiped: false, mayJoin: false }));
    this.contacts = new Contacts(names.length);
  }

  /** At each boot, and for each new record. */
  holds(node: number, record: HeldRecord, atMs: number): void {
    const board = this.boards[node];
    const { version } = record;
    if (board.wiped && version < 0) board.highest = -1;
    if (version < board.highest)
      this.breach("versions rise", atMs, node, `went from version ${board.highest} to ${version}`);
    if (version >= 0) this.compare(node, record, atMs);
    if (board.running)
      for (const change of this.changes.slice(board.highest + 1, version + 1))
        if (change.firstMs >= board.running.sinceMs) change.lastMs = atMs;
    board.highest = Math.max(board.highest, version);
    board.wiped = false;
    board.running = Object.assign(board.running ?? { sinceMs: atMs, waiting: 0 }, { record });
    this.contacts.clear();
  }

  /** The node that `command` names is asked for it. What this returns takes the answer. */
  asks(command: Command, atMs: number): (tookEffect: boolean, atMs: number) => void {
    const tally = this.tallyOf(command);
    const { running } = this.boards[command.seat];
    tally.asked++;
    tally.askedMs = atMs;
    if (this.waiters().length === 0) this.contacts.clear();
    if (running) running.waiting++;
    let isAnswered = false;
    return (tookEffect, answerMs) => {
      const wrong = (what: string): void => this.breach("told truly", answerMs, command.seat, what);
      if (isAnswered) return wrong("answered one command twice");
      isAnswered = true;
      if (running) running.waiting--;
      if (tookEffect) tally.yes++;
      else tally.no++;
      if (tookEffect && tally.yes > tally.effects)
        wrong("said yes to a command that had no effect");
      if (!tookEffect && tally.effects > tally.asked - tally.no)
        wrong("said no to a command that took effect");
    };
  }

  /** The node has listened through a round, and heard this set. */
  hears(node: number, heard: number): void {
    this.contacts.add(node, heard);
  }

  losesPower(node: number): void {
    this.boards[node].running = undefined;
    this.contacts.clear();
  }

  /** After a cut in mid-compaction a board may be blank. A new one must be. */
  wipe(node: number, isNew: boolean): void {
    const board = this.boards[node];
    board.wiped = board.mayJoin = true;
    if (isNew) board.highest = -1;
  }

  verdict(atMs: number): StateVerdict {
    const running = this.boards.flatMap((board) => board.running ?? []);
    const tallies = [...this.tallies.values()];
    const total = (counts: number[]): number => counts.reduce((sum, one) => sum + one, 0);
    const stalled = this.waiters().find((node) => this.isMajority(this.contacts.groupOf(node)));
    const stall = "still waits, though a majority of the members has long been in touch with it";
    return {
      changes: this.changes,
      breaches:
        stalled === undefined
          ? this.breaches
          : [
              ...this.breaches,
              { promise: "progress", atMs, message: `${this.names[stalled]} ${stall}` },
            ],
      asked: total(tallies.map(({ asked }) => asked)),
      refused: total(tallies.map(({ no }) => no)),
      waiting: total(running.map(({ waiting }) => waiting)),
      hasMajority: this.isMajority([...this.boards.keys()]),
      settled:
        this.waiters().length === 0 &&
        new Set(running.map(({ record }) => record.version)).size <= 1,
    };
  }

  /** The nodes that wait for a command of theirs, or to join. */
  private waiters(): number[] {
    return [...this.boards.keys()].filter((node) => {
      const { running } = this.boards[node];
      return running && (running.waiting > 0 || running.record.blank);
    });
  }

  /** By the newest record that any of them holds. */
  private isMajority(nodes: number[]): boolean {
    const recordOf = (node: number): HeldRecord | undefined => this.boards[node].running?.record;
    const newest = this.changes[Math.max(...nodes.map((node) => recordOf(node)?.version ?? -1))];
    const members = nodesIn([newest?.members ?? 0]);
    const voters = members.filter(
      (node) => nodes.includes(node) && recordOf(node)?.blank === false,
    );
    return 2 * voters.length > members.length;
  }

  private compare(node: number, record: HeldRecord, atMs: number): void {
    const { version, last } = record;
    const known = this.changes[version];
    if (!known) return this.admit(node, record, atMs);
    const isOtherCommand = last && known.command && keyOf(last) !== keyOf(known.command);
    if (!isAlike(known, record) || isOtherCommand)
      this.breach("one record", atMs, node, `holds another record as version ${version}`);
  }

  /** The first node to hold a version has decided it, and so knows its command. */
  private admit(node: number, record: HeldRecord, atMs: number): void {
    const { version, members, steps, last: command } = record;
    const before = this.changes[version - 1];
    if (!before || !command || !isAlike(applied(before, command), record))
      this.breach("one record", atMs, node, `holds a version ${version} that no one command made`);
    const askedMs = command && this.takeEffect(command, version, atMs);
    const change = { members, steps: [...steps], command, askedMs, firstMs: atMs, lastMs: atMs };
    while (this.changes.length <= version)
      this.changes.push({ ...change, version: this.changes.length });
  }

  /** Returns when it was asked for. */
  private takeEffect(command: Command, version: number, atMs: number): number | undefined {
    const tally = this.tallyOf(command);
    const isJoin = command.kind === "join";
    const allowed = isJoin ? Number(this.boards[command.seat]?.mayJoin ?? false) : tally.asked;
    const made = `made version ${version} with a command`;
    tally.effects++;
    if (tally.effects > allowed)
      this.breach("at most once", atMs, command.seat, `${made}, more often than it was asked to`);
    else if (tally.effects > allowed - tally.no)
      this.breach("told truly", atMs, command.seat, `${made} to which it had said no`);
    return isJoin ? undefined : tally.askedMs;
  }

  private tallyOf(command: Command): Tally {
    const key = keyOf(command);
    const tally = this.tallies.get(key) ?? { asked: 0, askedMs: 0, effects: 0, yes: 0, no: 0 };
    this.tallies.set(key, tally);
    return tally;
  }

  private breach(promise: Breach["promise"], atMs: number, node: number, what: string): void {
    this.breaches.push({ promise, atMs, message: `${this.names[node]} ${what}` });
  }
}

function keyOf(command: Command): string {
  return JSON.stringify(command, Object.keys(command).sort());
}

function isAlike(one: Content, other: Content): boolean {
  return (one.members | 0) === (other.members | 0) && one.steps.join() === other.steps.join();
}

function applied({ members, steps }: Content, command: Command): Content {
  if (command.kind === "join") return { members: members | (1 << command.seat), steps };
  // The last member stays.
  if (command.kind === "retire")
    return { members: members & ~(1 << command.retired) || members, steps };
  return { members, steps: steps.map((step, at) => (at === command.field ? command.step : step)) };
}
