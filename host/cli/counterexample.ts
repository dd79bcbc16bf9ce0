/** How `verify` and a sweep end: with a verdict, and with any counterexample in a file. */
import { existsSync } from "node:fs";
import type { Counterexample } from "../harness/replay/counterexample.js";
import { counterexampleText, replayArguments } from "../report/text/counterexample.js";
import { writeTrace } from "../trace/write.js";
import { answer, progress } from "./output.js";

export async function answerSearch<Result extends { counterexample: Counterexample | null }>(
  result: Result,
  options: { out?: string; json?: boolean },
  text: (result: Result) => string[],
): Promise<void> {
  progress("");
  const found = result.counterexample;
  if (!found) return answer(result, options, text, true);
  const file = options.out ?? unusedName();
  const { trace, ...facts } = found;
  await writeTrace(file, trace);
  const replay = ["replay", file, ...replayArguments(found)];
  const counterexample = { ...facts, rounds: trace.graphs.rounds, file, replay };
  const lines = (): string[] => [...text(result), ...counterexampleText(found, file)];
  answer({ ...result, counterexample }, options, lines, false);
}

function unusedName(): string {
  let name = "counterexample.trace";
  for (let copy = 2; existsSync(name); copy++) name = `counterexample-${copy}.trace`;
  return name;
}
