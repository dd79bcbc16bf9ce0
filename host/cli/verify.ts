import { Option, type Command } from "commander";
import { GRAPH_CLASSES } from "../evidence/verify/graph-classes.js";
import type { VerifyOptions } from "../evidence/verify/verify.js";
import { count } from "../words.js";
import {
  decideOption,
  decimal,
  defineCommand,
  desktopAlgorithmOption,
  integer,
} from "./options.js";
import { progress } from "./output.js";

export function verifyCommand(program: Command): void {
  defineCommand(
    program,
    "verify",
    "explore every state of a small network",
    "--nodes 2 --decide window",
    "--nodes 3 --algorithm quorum",
    "--nodes 3 --algorithm printed-voting --out disagreement.trace",
  )
    .option("--nodes <n>", "number of nodes, 2 to 4 (default: 2)", integer)
    .option("--diameter <D>", "dynamic diameter (default: n-1)", integer)
    .option("--bound <N>", "bound on the number of nodes (default: that number)", integer)
    .addOption(desktopAlgorithmOption())
    .addOption(decideOption())
    .option("--values <count>", "each input is any number below this (default: 2)", integer)
    .addOption(
      new Option(
        "--graphs <class>",
        "what the adversary may play (default: admissible; quorum, unanimous: all; voting: non-split)",
      ).choices(GRAPH_CLASSES),
    )
    .option("--stability <x>", "length of the stable period (default: what is needed)", integer)
    .option("--max-level <level>", "quorum: go no higher (default: all; 4 nodes: 8)", integer)
    .option("--no-symmetry", "keep apart states that differ only in the nodes' names")
    .option("--seconds <limit>", "stop after this long (default: 60)", decimal)
    .option("--max-states <limit>", "stop after this many states", integer)
    .option("--out <file>", "where to write a counterexample (default: counterexample.trace)")
    .action(run);
}

async function run(options: VerifyOptions & { out?: string; json?: boolean }): Promise<void> {
  const { verify } = await import("../evidence/verify/verify.js");
  const { verifyText } = await import("../report/text/verify.js");
  const { answerSearch } = await import("./counterexample.js");
  const result = verify({
    ...options,
    onProgress: ({ states, seconds }) =>
      progress(`${count(states, "state")}, ${Math.round(seconds)} s`),
  });
  await answerSearch(result, options, verifyText);
}
