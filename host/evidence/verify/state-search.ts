/** Explores one scene of `state` on three seats, breadth first, so that a fault comes with a shortest story. */
import { countNodes } from "../../../firmware/consensus/packing.js";
import type { createReplica } from "../../../firmware/state/replica.js";
import {
  COMMAND_BYTES,
  describeCommand,
  foundingEntry,
  stateLayoutOf,
} from "../../project/stored-state.js";
import type { StateShape } from "../../project/stored-state.js";
import { Histories } from "./histories.js";
import { SeatStates, type ReplicaSettings, type SeatState, type SeatStep } from "./seat-states.js";
import { Store } from "./store.js";

export interface Scene {
  name: string;
  /** The other seats begin with blank boards. */
  founders: number;
  /** Each is asked for once, in this order, on any seat and at any time. */
  commands: number[];
  /** How often any one board may be replaced by a blank one. */
  replacements: number;
  /** A state with a later version is judged, and not gone on from. */
  lastVersion: number;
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

const SEATS = [0, 1, 2];
const NAMES = "abc";
const OTHERS = SEATS.map((seat) => SEATS.filter((other) => other !== seat));
const GROUPS = [...OTHERS, SEATS];
/** Many more than the few commands of a scene take. */
const CALM_ROUNDS = 40;

const SHAPE: StateShape = {
  nodeCount: SEATS.length,
  founding: 0,
  state: [{ name: "x", kind: "range", min: 0, max: 9, step: 1, initial: 0 }],
};
const SETTINGS = { nodeCount: SEATS.length, valueBytes: COMMAND_BYTES, ...stateLayoutOf(SHAPE) };

export class StateSearch {
  /** A world's key is its seats' states and the rest in one word. Its note is the world before it. */
  private readonly store = new Store(SEATS.length + 1, 1);
  private readonly key = new Int32Array(SEATS.length + 1);
  private readonly calmed = new Store(SEATS.length, 0);
  private readonly seats: SeatStates[];
  private readonly histories: Histories;
  fault?: Fault;
  isComplete = false;

  constructor(
    private readonly scene: Scene,
    private readonly maxLevel: number,
    create: typeof createReplica,
  ) {
    this.seats = SEATS.map((seat) => new SeatStates(SETTINGS as ReplicaSettings, seat, create));
    this.histories = new Histories({ members: scene.founders, steps: [0], last: 0 });
    const founding = foundingEntry(SHAPE, scene.founders);
    const seats = this.seats.map((states, seat) =>
      states.boot((scene.founders >> seat) & 1 ? founding : undefined, 0),
    );
    this.idOf({ seats, history: 0, asked: 0, replaced: 0 });
  }

  get size(): number {
    return this.store.size;
  }

  run(isSpent: (states: number) => boolean): this {
    for (let id = 0; id < this.size && !this.fault; id++) {
      if (id % 256 === 0 && isSpent(this.size)) return this;
      const world = this.worldOf(id);
      const stuck = GROUPS.find((group) => !this.settles(world, group));
      if (stuck) this.fail(id, "a majority that hears each other does not settle", calm(stuck));
      else if (this.isWithinBounds(world))
        this.moves(world, (next, move) => {
          const known = this.size;
          if (typeof next === "string") this.fail(id, next, move());
          else if (this.idOf(next) === known) this.store.setNote(known, 0, id);
        });
    }
    this.isComplete = !this.fault;
    return this;
  }

  private isWithinBounds({ seats }: World): boolean {
    const { maxLevel, scene } = this;
    return seats.every(
      ({ level, record }) => level <= maxLevel && record.version <= scene.lastVersion,
    );
  }

  private moves(world: World, visit: Visit): void {
    const { commands, replacements } = this.scene;
    const { seats, asked, replaced } = world;
    seats.forEach((from, seat) => {
      const states = this.seats[seat];
      const withSeat = (state: SeatState): World => ({ ...world, seats: seats.with(seat, state) });
      const rebooted = states.reboot(from);
      visit(
        rebooted.record.version < from.record.version ? "a version fell" : withSeat(rebooted),
        () => `${NAMES[seat]} reboots`,
      );
      if (asked < commands.length && !from.wish)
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
  private rounds(world: World, visit: Visit): void {
    const [first, second, third] = SEATS.map((seat) => this.choices(world, seat));
    for (const a of first)
      for (const b of second)
        for (const c of third) {
          let history: number | string = world.history;
          for (const { shown } of [a, b, c])
            if (shown && typeof history === "number")
              history = this.histories.after(history, shown);
          const seats = [a.next, b.next, c.next];
          const next = typeof history === "string" ? history : { ...world, seats, history };
          visit(next, () => roundText([a, b, c]));
        }
  }

  /** One for each way in which the round can end for a seat. */
  private choices({ seats }: World, seat: number): (SeatStep & { hears: number[] })[] {
    const [one, other] = OTHERS[seat];
    const steps = [[], [one], [other], [one, other]].map((hears) => {
      const { next, shown } = this.stepOf(seats, seat, hears);
      return { next, shown, hears };
    });
    const isAlike = (a: SeatStep, b: SeatStep): boolean =>
      a.next === b.next && a.shown?.key === b.shown?.key;
    return steps.filter((step, at) => steps.findIndex((early) => isAlike(early, step)) === at);
  }

  private stepOf(seats: SeatState[], seat: number, hears: number[]): SeatStep {
    const [one, other] = OTHERS[seat];
    const heard = (sender: number): SeatState | undefined =>
      hears.includes(sender) ? seats[sender] : undefined;
    return this.seats[seat].round(seats[seat], heard(one), heard(other));
  }

  /** Whether a group that hears each other and nobody else finishes its work, if it is a majority. */
  private settles({ seats }: World, group: number[]): boolean {
    for (let round = 0; round < CALM_ROUNDS; round++) {
      const known = this.calmed.size;
      const key = Int32Array.from(seats, ({ id }, seat) => (group.includes(seat) ? id : -1));
      // It has been here before, and settled from here, or the search would have ended.
      if (round === 0 && this.calmed.add(key) < known) return true;
      const before = seats;
      seats = before.map((state, seat) =>
        group.includes(seat) ? this.stepOf(before, seat, group).next : state,
      );
      if (seats.every((state, seat) => state === before[seat])) break;
    }
    const { members, version } = seats[group[0]].record;
    const voters = group.filter((seat) => (members >> seat) & 1 && !seats[seat].record.blank);
    const isDone = ({ record, isOpen, wish }: SeatState): boolean =>
      record.version === version && !record.blank && !isOpen && !wish;
    return 2 * voters.length <= countNodes(members) || group.every((seat) => isDone(seats[seat]));
  }

  private idOf({ seats, history, asked, replaced }: World): number {
    for (const seat of SEATS) this.key[seat] = seats[seat].id;
    this.key[SEATS.length] = (history << 8) | (asked << 4) | replaced;
    return this.store.add(this.key);
  }

  private worldOf(id: number): World {
    const rest = this.store.word(id, SEATS.length);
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

function calm(group: number[]): string {
  return `from now on ${namesOf(group)} hear each other`;
}

function commandText(number: number): string {
  const command = describeCommand(number);
  if (command.kind === "set") return `set x to ${command.step}`;
  return command.kind === "retire" ? `retire ${NAMES[command.retired]}` : command.kind;
}

function roundText(steps: (SeatStep & { hears: number[] })[]): string {
  const parts = steps.flatMap(({ hears, shown }, seat) => {
    const deeds = hears.length > 0 ? [`hears ${namesOf(hears)}`] : [];
    const by = shown?.record.last ? ` (${commandText(shown.record.last)})` : "";
    if (shown) deeds.push(`has version ${shown.record.version}${by}`);
    if (shown?.told) deeds.push("is told yes");
    return deeds.length > 0 ? `${NAMES[seat]} ${deeds.join(", ")}` : [];
  });
  return `a round: ${parts.join("; ") || "nobody hears anything"}`;
}
