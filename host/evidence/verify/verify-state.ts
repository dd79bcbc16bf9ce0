/** Explores every state that a few seats of the firmware's own `state` can reach in a few scenes. */
import { retireCommand, setCommand } from "../../../firmware/state/layout.js";
import { createReplica } from "../../../firmware/state/replica.js";
import { oneOf, wholeNumber } from "../../errors.js";
import { BROKEN_STATES, STATE_EDITS } from "../../harness/printed/broken-state.js";
import type { BrokenState } from "../../harness/printed/broken-state.js";
import { variantOf } from "../../harness/printed/variant.js";
import { Means, type Limit, type MeansOptions } from "./means.js";
import { StateSearch, type Fault, type Scene } from "./state-search.js";

export interface VerifyStateOptions extends MeansOptions {
  /** Leaves one rule out, for the search to catch. */
  broken?: BrokenState;
  /** Go no further once a node is above this level. Defaults to 3. */
  maxLevel?: number;
}

export interface VerifyStateResult {
  /** Whether every state within the bounds was explored and nothing was found. */
  complete: boolean;
  stoppedBy: "counterexample" | Limit | null;
  /** Those that were begun. */
  scenes: { name: string; seats: number; states: number; complete: boolean }[];
  states: number;
  counterexample: Fault | null;
  broken: BrokenState | null;
  maxLevel: number;
  maxVersion: number;
  seconds: number;
}

const [SET_1, SET_2, RETIRE_A] = [setCommand(0, 1), setCommand(0, 2), retireCommand(0)];
/** Only a blank board that keeps missing its own join gets further. */
const MAX_VERSION = 4;
const EVERYONE = { members: 0b111, blanks: 0, replacements: 0, seats: 3 };

/** In each, any message may be lost in any round, and any board may reboot any number of times. */
const SCENES: Scene[] = [
  { ...EVERYONE, name: "two sets", commands: [SET_1, SET_2] },
  { ...EVERYONE, name: "a replacement and a set", commands: [SET_1], replacements: 1 },
  // A rival that a reboot loses does harm only with a fourth seat, which passes positions on with no vote.
  {
    ...EVERYONE,
    name: "two sets, and a seat that is no member",
    commands: [SET_1, SET_2],
    authors: [0, 1],
    seats: 4,
  },
  { ...EVERYONE, name: "a retirement and two sets", commands: [RETIRE_A, SET_1, SET_2] },
  {
    ...EVERYONE,
    name: "a newcomer, a retirement and a set",
    commands: [RETIRE_A, SET_1],
    members: 0b011,
    blanks: 0b100,
  },
  {
    ...EVERYONE,
    name: "a replacement, a retirement and a set",
    commands: [RETIRE_A, SET_1],
    replacements: 1,
  },
];

export function verifyState(options: VerifyStateOptions = {}): VerifyStateResult {
  const broken =
    options.broken === undefined ? null : oneOf("--broken", options.broken, BROKEN_STATES);
  const maxLevel = wholeNumber("--max-level", options.maxLevel ?? 3, 0, 255);
  const create = broken
    ? variantOf<typeof createReplica>(
        "firmware/state/replica.ts",
        "createReplica",
        STATE_EDITS[broken],
      )
    : createReplica;
  const means = new Means(options);
  const scenes: VerifyStateResult["scenes"] = [];
  let states = 0;
  let fault: Fault | undefined;
  for (const scene of SCENES) {
    const search = new StateSearch(scene, { maxLevel, maxVersion: MAX_VERSION }, create);
    search.run((size) => means.isSpent(states + size));
    const { name, seats } = scene;
    scenes.push({ name, seats, states: search.size, complete: search.isComplete });
    states += search.size;
    fault = search.fault;
    if (!search.isComplete) break;
  }
  const complete = scenes.every((scene) => scene.complete);
  return {
    complete,
    stoppedBy: fault ? "counterexample" : complete ? null : means.spent,
    scenes,
    states,
    counterexample: fault ?? null,
    broken,
    maxLevel,
    maxVersion: MAX_VERSION,
    seconds: means.elapsed(),
  };
}
