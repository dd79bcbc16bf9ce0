/** Explores every state that three seats of the firmware's own `state` can reach in a few scenes. */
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
  /** Go no further once a node is above this level. Defaults to 2, at which nodes decide. */
  maxLevel?: number;
}

export interface VerifyStateResult {
  /** Whether every state within the bounds was explored and nothing was found. */
  complete: boolean;
  stoppedBy: "counterexample" | Limit | null;
  /** Those that were begun. */
  scenes: { name: string; lastVersion: number; states: number; complete: boolean }[];
  states: number;
  counterexample: Fault | null;
  broken: BrokenState | null;
  maxLevel: number;
  seconds: number;
}

const [SET_1, SET_2] = [setCommand(0, 1), setCommand(0, 2)];
const EVERYONE = { founders: 0b111, replacements: 0, lastVersion: 2 };

/** In each, any message may be lost in any round, and any board may reboot any number of times. */
const SCENES: Scene[] = [
  { ...EVERYONE, name: "two sets", commands: [SET_1, SET_2] },
  { ...EVERYONE, name: "a retirement and a set", commands: [retireCommand(0), SET_1] },
  { ...EVERYONE, name: "a newcomer and a set", commands: [SET_1], founders: 0b011 },
  { ...EVERYONE, name: "a replacement and a set", commands: [SET_1], replacements: 1 },
];

export function verifyState(options: VerifyStateOptions = {}): VerifyStateResult {
  const broken =
    options.broken === undefined ? null : oneOf("--broken", options.broken, BROKEN_STATES);
  const maxLevel = wholeNumber("--max-level", options.maxLevel ?? 2, 0, 255);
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
    const search = new StateSearch(scene, maxLevel, create);
    search.run((size) => means.isSpent(states + size));
    const { name, lastVersion } = scene;
    scenes.push({ name, lastVersion, states: search.size, complete: search.isComplete });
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
    seconds: means.elapsed(),
  };
}
