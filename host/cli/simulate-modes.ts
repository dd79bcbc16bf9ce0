/** What `simulate` does in each of its modes. It is loaded only when the command runs. */
import { access, constants } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { explainFileError, InputError } from "../errors.js";
import { isQuorum } from "../harness/replay/algorithms.js";
import { check } from "../model/check.js";
import { checkText } from "../report/text/check.js";
import { scenarioText, sweepText } from "../report/text/simulate.js";
import { scenario, type ScenarioOptions } from "../evidence/scenarios/scenario.js";
import type { ScenarioName } from "../simulate/models.js";
import { readPositions } from "../simulate/positions.js";
import {
  diameterFor,
  modelFor,
  simulate,
  type Position,
  type SimulateOptions,
} from "../simulate/simulate.js";
import { sweep, type SweepOptions } from "../evidence/sweep/sweep.js";
import { formatTrace } from "../trace/native/writer.js";
import { batches, makeFolder, refuseOverwrite, writeTrace } from "../trace/write.js";
import { count } from "../words.js";
import { answerSearch } from "./counterexample.js";
import { answer, progress, warn } from "./output.js";

interface Output {
  out?: string;
  json?: boolean;
}

export async function positionsFor({
  positions,
  out,
}: Output & { positions?: string }): Promise<Position[] | undefined> {
  if (positions === undefined) return undefined;
  if (out !== undefined) await refuseOverwrite(positions, out);
  return readPositions(positions, warn);
}

/** A long run must not end in finding that its page cannot be written. */
export async function checkPage(
  files: Partial<Record<"page" | "out" | "positions" | "trace" | "config", string>>,
): Promise<void> {
  const { page, out, positions, trace, config = "rootlock.json" } = files;
  if (page === undefined) return;
  if (page === "-" || (out !== undefined && resolve(page) === resolve(out)))
    throw new InputError("--page must name a file of its own");
  for (const input of [positions, trace, config])
    if (input !== undefined) await refuseOverwrite(input, page, "--page");
  await access(dirname(page), constants.W_OK).catch((error: unknown) => {
    throw explainFileError(page, error);
  });
}

export async function runModel(options: SimulateOptions & Output): Promise<void> {
  const { out = "-", json, bound } = options;
  if (json && options.out === "-")
    throw new InputError("--json takes standard output, so --out must name a file");
  const trace = simulate(options);
  if (out === "-" && !json)
    return pipeline(batches(formatTrace(trace)), process.stdout, { end: false });

  const found = check(trace, { bound, diameter: diameterFor(options) });
  if (out !== "-") await writeTrace(out, trace);
  const { nodes, rounds } = found;
  const model = modelFor(options);
  const lines = (): string[] => [
    `Wrote ${count(rounds, "round")} of --model ${model} to ${out}.`,
    ...(isQuorum(options.algorithm)
      ? ["`rootlock replay --algorithm quorum` says whether a majority decides on it."]
      : checkText(found).slice(0, 2)),
  ];
  answer({ out: options.out ?? null, model, nodes, rounds, check: found }, options, lines, true);
}

export async function runSweep(options: SweepOptions & Output): Promise<void> {
  const result = await sweep({
    ...options,
    onProgress: ({ runs, of, failures }) =>
      progress(
        `${runs.toLocaleString("en")} of ${count(of, "run")}, ${count(failures, "failure")}`,
      ),
  });
  await answerSearch(result, options, sweepText);
}

export async function runScenario(
  name: ScenarioName,
  options: ScenarioOptions & Output,
): Promise<void> {
  const { out } = options;
  const result = scenario(name, options);
  if (out !== undefined) await makeFolder(out);
  const executions = [];
  for (const { trace, ...facts } of result.executions) {
    const file = out === undefined ? null : join(out, `${facts.name}.trace`);
    if (file) await writeTrace(file, trace);
    executions.push({ ...facts, file });
  }
  const written =
    out === undefined ? [] : [`Wrote ${count(executions.length, "trace")} to ${out}.`];
  const lines = (): string[] => [...scenarioText(result), ...written];
  answer({ ...result, executions }, options, lines, result.indistinguishable);
}
