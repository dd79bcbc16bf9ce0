/** Explores one scene of `state` breadth first, so that a fault comes with a shortest story. */
import { countNodes } from "../../../firmware/consensus/packing.js";
import type { createReplica } from "../../../firmware/state/replica.js";
import {
  COMMAND_BYTES,
  describeCommand,
  foundingEntry,
  stateLayoutOf,
} from "../../project/stored-state.js";
import type { NamedValue } from "../../project/named-values.js";
import { Histories } from "./histories.js";
import { SeatStates, type SeatState, type SeatStep } from "./seat-states.js";
import { Store } from "./store.js";

export interface Scene {
  name: string;
  /** 3 or 4. */
  seats: number;
  /** Of version 0, and the seats that begin with a blank board in place of that. */
  members: number;
  blanks: number;
  /** Each is asked for once, in this order and at any time. */
  commands: number[];
  /** The seat that asks for each. By default any may. */
  authors?: number[];
  /** How often any one board may be replaced by a blank one. */
  replacements: number;
}

/** A state in which a node is past either is judged, and not gone on from. */
export interface Bounds {
  maxLevel: number;
  maxVersion: number;
}

export interface Fault {
  /** The promise that is broken, and the steps that lead there. */
  broken: string;
  story: string[];
}

interface World {
  seats: SeatState[];
  history: number;
  asked: number;
  replaced: number;
}

/** `move` says in words how a world follows from the last. A text for a world is a broken promise. */
type Visit = (next: World | string, move: () => string) => void;
type Choice = SeatStep & { hears: number[] };

const NAMES = "abcd";
/** Many more than the few commands of a scene take. */
const CALM_ROUNDS = 40;
const FIELD: NamedValue = { name: "x", kind: "range", min: 0, max: 9, step: 1, initial: 0 };

export class StateSearch {
  /** A world's key is its seats' states, and the rest in one word. Its note is the world before it. */
  private readonly store: Store;
  private readonly key: Int32Array;
  /** The states from which a group is known to settle. */
  private readonly settled: Store;
  private readonly seats: SeatStates[];
  /** Every set of seats, and for each seat those that it can hear. */
  private readonly groups: number[][];
  private readonly hearings: number[][][];
  private readonly histories: Histories;
  fault?: Fault;
  isComplete = false;

  constructor(
    private readonly scene: Scene,
    private readonly bounds: Bounds,
    create: typeof createReplica,
  ) {
    const ids = [...Array(scene.seats).keys()];
    const shape = { nodeCount: scene.seats, founding: 0, state: [FIELD] };
    const settings = { ...shape, valueBytes: COMMAND_BYTES, ...stateLayoutOf(shape) };
    this.store = new Store(scene.seats + 1, 1);
    this.key = new Int32Array(scene.seats + 1);
    this.settled = new Store(scene.seats, 0);
    const messageIds = new Map<string, number>();
    this.seats = ids.map((seat) => new SeatStates(settings, seat, create, messageIds));
    this.groups = Array.from({ length: 2 ** scene.seats }, (_, set) =>
      ids.filter((seat) => (set >> seat) & 1),
    );
    this.hearings = ids.map((seat) => this.groups.filter((group) => !group.includes(seat)));
    this.histories = new Histories({ members: scene.members, steps: [0], last: 0 });
    const founding = foundingEntry(shape, scene.members);
    const seats = this.seats.map((states, seat) =>
      states.boot((scene.blanks >> seat) & 1 ? undefined : founding, 0),
    );
    this.idOf({ seats, history: 0, asked: 0, replaced: 0 });
  }

  get size(): number {
    return this.store.size;
  }

  /** Safety comes first, since a fault of that kind often keeps a group from settling too. */
  run(isSpent: (states: number) => boolean): this {
    for (const check of [this.expand, this.calm])
      for (let id = 0; id < this.size; id++) {
        if (this.fault || (id % 64 === 0 && isSpent(this.size))) return this;
        check.call(this, id);
      }
    this.isComplete = !this.fault;
    return this;
  }

  private expand(id: number): void {
    const world = this.worldOf(id);
    const { maxLevel, maxVersion } = this.bounds;
    if (world.seats.some(({ level, record }) => level > maxLevel || record.version > maxVersion))
      return;
    this.moves(world, (next, move) => {
      const known = this.size;
      if (typeof next === "string") this.fail(id, next, move());
      else if (this.idOf(next) === known) this.store.setNote(known, 0, id);
    });
  }

  private calm(id: number): void {
    const { seats } = this.worldOf(id);
    const stuck = this.groups.find((group) => group.length > 0 && !this.settles(seats, group));
    if (stuck)
      this.fail(id, "a majority does not settle", `from now on ${namesOf(stuck)} hear each other`);
  }

  private moves(world: World, visit: Visit): void {
    const { commands, authors, replacements } = this.scene;
    const { seats, asked, replaced } = world;
    seats.forEach((from, seat) => {
      const states = this.seats[seat];
      const withSeat = (state: SeatState): World => ({ ...world, seats: seats.with(seat, state) });
      const rebooted = states.reboot(from);
      visit(
        rebooted.record.version < from.record.version ? "a version fell" : withSeat(rebooted),
        () => `${NAMES[seat]} reboots`,
      );
      if (asked < commands.length && !from.wish && (authors?.[asked] ?? seat) === seat)
        visit(
          { ...withSeat(states.wish(from, commands[asked])), asked: asked + 1 },
          () => `${NAMES[seat]} asks to ${commandText(commands[asked])}`,
        );
      if (replaced < replacements)
        visit(
          { ...withSeat(states.boot(undefined, from.board + 1)), replaced: replaced + 1 },
          () => `a blank board replaces ${NAMES[seat]}`,
        );
    });
    this.rounds(world, visit);
  }

  /** Every graph. What a seat does depends only on whom it hears. */
  private rounds({ seats, history, asked, replaced }: World, visit: Visit): void {
    const choices = seats.map((_, seat) => this.choices(seats, seat));
    const chosen: Choice[] = [];
    const next: World = { seats: [], history, asked, replaced };
    const move = (): string => roundText(chosen);
    const choose = (seat: number, before: number | string): void => {
      if (seat === seats.length)
        return visit(
          typeof before === "string" ? before : Object.assign(next, { history: before }),
          move,
        );
      for (const choice of choices[seat]) {
        chosen[seat] = choice;
        next.seats[seat] = choice.next;
        const isNews = choice.shown && typeof before === "number";
        choose(seat + 1, isNews ? this.histories.after(before, choice.shown!) : before);
      }
    };
    choose(0, history);
  }

  /** One for each way in which the round can end for a seat. */
  private choices(seats: SeatState[], seat: number): Choice[] {
    const choices: Choice[] = [];
    for (const hears of this.hearings[seat]) {
      const { next, shown } = this.stepOf(seats, seat, hears);
      if (!choices.some((other) => other.next === next && other.shown?.key === shown?.key))
        choices.push({ next, shown, hears });
    }
    return choices;
  }

  private stepOf(seats: SeatState[], seat: number, hears: number[]): SeatStep {
    const senders = hears.map((sender) => seats[sender]);
    return this.seats[seat].round(seats[seat], senders);
  }

  /** Whether a group that hears each other and nobody else finishes its work, if it is a majority. */
  private settles(seats: SeatState[], group: number[]): boolean {
    const known = this.settled.size;
    const key = new Int32Array(seats.length).fill(-1);
    for (const seat of group) key[seat] = seats[seat].id;
    if (this.settled.add(key) < known) return true;
    for (let round = 0, before: SeatState[] = []; round < CALM_ROUNDS; round++) {
      if (seats.every((state, seat) => state === before[seat])) break;
      before = seats;
      seats = before.map((state, seat) => {
        const others = group.filter((other) => other !== seat);
        return group.includes(seat) ? this.stepOf(before, seat, others).next : state;
      });
    }
    const { members, version } = seats[group[0]].record;
    const voters = group.filter((seat) => (members >> seat) & 1 && !seats[seat].record.blank);
    const isDone = ({ record, isOpen, wish }: SeatState): boolean =>
      record.version === version && !record.blank && !isOpen && !wish;
    return 2 * voters.length <= countNodes(members) || group.every((seat) => isDone(seats[seat]));
  }

  private idOf({ seats, history, asked, replaced }: World): number {
    for (let seat = 0; seat < seats.length; seat++) this.key[seat] = seats[seat].id;
    this.key[seats.length] = (history << 8) | (asked << 4) | replaced;
    return this.store.add(this.key);
  }

  private worldOf(id: number): World {
    const rest = this.store.word(id, this.scene.seats);
    const seats = this.seats.map(({ all }, seat) => all[this.store.word(id, seat)]);
    return { seats, history: rest >> 8, asked: (rest >> 4) & 15, replaced: rest & 15 };
  }

  private fail(id: number, broken: string, lastMove: string): void {
    if (this.fault) return;
    const story = [lastMove];
    this.fault = { broken, story };
    for (let to = id; to > 0; to = this.store.note(to, 0)) {
      const ways: string[] = [];
      this.moves(this.worldOf(this.store.note(to, 0)), (next, move) => {
        if (typeof next !== "string" && this.idOf(next) === to) ways.push(move());
      });
      story.unshift(ways[0]);
    }
  }
}

function namesOf(seats: number[]): string {
  return seats.map((seat) => NAMES[seat]).join(" and ");
}

function commandText(number: number): string {
  const command = describeCommand(number);
  if (command.kind === "set") return `set x to ${command.step}`;
  return command.kind === "retire" ? `retire ${NAMES[command.retired]}` : command.kind;
}

function roundText(steps: Choice[]): string {
  const parts = steps.flatMap(({ hears, shown }, seat) => {
    const deeds = hears.length > 0 ? [`hears ${namesOf(hears)}`] : [];
    const by = shown?.record.last ? ` (${commandText(shown.record.last)})` : "";
    if (shown) deeds.push(`has version ${shown.record.version}${by}`);
    if (shown?.told) deeds.push("is told yes");
    return deeds.length > 0 ? `${NAMES[seat]} ${deeds.join(", ")}` : [];
  });
  return `a round: ${parts.join("; ") || "nobody hears anything"}`;
}
