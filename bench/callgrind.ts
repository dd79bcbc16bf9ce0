/** Counts the interpreter's work in loops: instructions, over those of one turn of an empty loop. */
import { spawnSync } from "node:child_process";
import { createReadStream } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { runOnInterpreter } from "../host/harness/replay/interpreter.js";

/** The interpreter's own name for `Function.prototype.call`. */
const CALL = "jswrap_function_apply_or_call";

export function hasValgrind(): boolean {
  return spawnSync("valgrind", ["--version"]).status === 0;
}

async function instructions(
  script: string,
  flags: string[],
): Promise<{ counts: number[]; values: unknown[] }> {
  const folder = await mkdtemp(join(tmpdir(), "rootlock-bench-"));
  try {
    const file = join(folder, "counts");
    const under = ["valgrind", "--tool=callgrind", `--callgrind-out-file=${file}`, ...flags];
    const values = await runOnInterpreter(script, { under });
    const counts: number[] = [];
    for await (const line of createInterface(createReadStream(file)))
      if (line.startsWith("totals:")) counts.push(parseInt(line.slice("totals:".length), 10));
    return { counts, values };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

let perLoop: Promise<number> | undefined;

export function instructionsPerLoop(): Promise<number> {
  const turns = async (count: number): Promise<number> =>
    (await instructions(`for(i=0;i<${count};i=i+1);`, [])).counts[0];
  return (perLoop ??= Promise.all([turns(1000), turns(9000)]).then(
    ([few, many]) => (many - few) / 8000,
  ));
}

/** Runs `script`, and returns what it emitted and the cost of each `Function.call` that it made. */
export async function loopsOfCalls(
  script: string,
): Promise<{ loops: number[]; values: unknown[] }> {
  const flags = [`--toggle-collect=${CALL}`, `--dump-after=${CALL}`, "--combine-dumps=yes"];
  const { counts, values } = await instructions(script, [...flags, "--dump-line=no"]);
  if (counts.length < 2)
    throw new Error(`the profiler found no ${CALL}; build the interpreter with its symbols`);
  const unit = await instructionsPerLoop();
  // The last count is that of the interpreter's exit.
  return { loops: counts.slice(0, -1).map((count) => count / unit), values };
}
