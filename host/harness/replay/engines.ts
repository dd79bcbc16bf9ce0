/** The two places where an instance can be replayed. Both run the same source. */
import { readFile } from "node:fs/promises";
import type { ConsensusStatus } from "../../../firmware/consensus/consensus.js";
import { InputError } from "../../errors.js";
import { packageFile } from "../../package.js";
import { startInstance, type Outcome, type RoundObserver } from "./instance.js";
import { runOnInterpreter } from "./interpreter.js";
import { createLockstep } from "./lockstep.js";
import { FACTORIES, type Settings } from "./settings.js";

export const ENGINES = ["node", "espruino"] as const;
export type Engine = (typeof ENGINES)[number];

export interface Run {
  settings: Settings;
  inputs: number[];
  /** n heard-sets to a round. */
  heard: Int32Array;
  observe?: RoundObserver;
}

export function runOnNode({ settings, inputs, heard, observe }: Run): Outcome {
  const network = createLockstep(FACTORIES[settings.algorithm], settings);
  const instance = startInstance(network, inputs, observe);
  instance.play(heard);
  return instance.outcome();
}

/** The interpreter's typed arrays end at 65,535 bytes. */
const ROUNDS_PER_CHUNK = 128;
const ON_ESPRUINO: Partial<Record<Settings["algorithm"], string>> = {
  locking: "createLocking",
  voting: "createVoting",
  quorum: "createQuorum",
};

export async function runOnEspruino({ settings, inputs, heard, observe }: Run): Promise<Outcome> {
  const factory = ON_ESPRUINO[settings.algorithm];
  if (!factory)
    throw new InputError(`--algorithm ${settings.algorithm} is not firmware; use --engine node`);
  const script = [
    await readFile(packageFile("dist/espruino/core.js"), "utf8"),
    `var network = Rootlock.createLockstep(Rootlock.${factory}, ${JSON.stringify(settings)});`,
    `var observe = ${observe ? "function (round, statuses) { emit(statuses); }" : "undefined"};`,
    `var instance = Rootlock.startInstance(network, ${JSON.stringify(inputs)}, observe), done;`,
    "function play(text) { done = instance.play(new Int32Array(E.toArrayBuffer(atob(text)))); }",
  ];
  const step = ROUNDS_PER_CHUNK * settings.nodeCount;
  for (let at = 0; at < heard.length; at += step)
    script.push(
      `if (!done) play("${Buffer.from(heard.slice(at, at + step).buffer).toString("base64")}");`,
    );
  script.push("emit(instance.outcome());");

  const values = await runOnInterpreter(script.join("\n"));
  const outcome = values.pop() as Outcome;
  values.forEach((statuses, index) => observe?.(index + 1, statuses as ConsensusStatus[]));
  return outcome;
}
