import { Option, type Command } from "commander";
import { GRAPH_CLASSES } from "../evidence/verify/graph-classes.js";
import type { VerifyOptions } from "../evidence/verify/verify.js";
import type { VerifyStateOptions } from "../evidence/verify/verify-state.js";
import { BROKEN_STATES } from "../harness/printed/broken-state.js";
import { count } from "../words.js";
import {
  decideOption,
  decimal,
  defineCommand,
  desktopAlgorithmOption,
  integer,
} from "./options.js";
import { answer, progress } from "./output.js";

const NOT_FOR_STATE =
  "nodes diameter bound algorithm decide values graphs stability symmetry out".split(" ");

type Flags = VerifyOptions & VerifyStateOptions & { state?: boolean; out?: string; json?: boolean };

export function verifyCommand(program: Command): void {
  defineCommand(
    program,
    "verify",
    "explore every state of a small network",
    "--nodes 2 --decide window",
    "--nodes 3 --algorithm quorum",
    "--state",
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
    .option(
      "--max-level <level>",
      "quorum: go no higher (default: all; 4 nodes: 8; --state: 3)",
      integer,
    )
    .addOption(
      new Option(
        "--state",
        "explore `state` instead, with reboots and changes of members",
      ).conflicts(NOT_FOR_STATE),
    )
    .addOption(
      new Option("--broken <rule>", "--state with one rule left out, for the search to catch")
        .choices(BROKEN_STATES)
        .conflicts(NOT_FOR_STATE),
    )
    .option("--no-symmetry", "keep apart states that differ only in the nodes' names")
    .option("--seconds <limit>", "stop after this long (default: 60)", decimal)
    .option("--max-states <limit>", "stop after this many states", integer)
    .option("--out <file>", "where to write a counterexample (default: counterexample.trace)")
    .action(run);
}

async function run(flags: Flags): Promise<void> {
  const { stateText, verifyText } = await import("../report/text/verify.js");
  const options: Flags = {
    ...flags,
    onProgress: ({ states, seconds }) =>
      progress(`${count(states, "state")}, ${Math.round(seconds)} s`),
  };
  if (flags.state || flags.broken) {
    const { verifyState } = await import("../evidence/verify/verify-state.js");
    const result = verifyState(options);
    progress("");
    return answer(result, flags, stateText, !result.counterexample);
  }
  const { verify } = await import("../evidence/verify/verify.js");
  const { answerSearch } = await import("./counterexample.js");
  await answerSearch(verify(options), flags, verifyText);
}
