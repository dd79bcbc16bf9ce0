import { Option, type Command } from "commander";
import { InputError } from "../errors.js";
import type { CheckOptions } from "../model/check.js";
import { ALGORITHMS, type Algorithm } from "../project/limits.js";
import type { ReadOptions } from "../trace/read.js";
import { defineCommand, withModel, withTrace } from "./options.js";
import { answer } from "./output.js";

export function checkCommand(program: Command): void {
  const command = defineCommand(
    program,
    "check",
    "hold a trace against the adversary model",
    "site.trace",
    "site.trace --diameter 2 --nodes 0,1,2 --from 10 --to 50",
  );
  // Both of the paper's algorithms are always checked. The option is here to answer for the third.
  command.addOption(new Option("--algorithm <name>").choices(ALGORITHMS).hideHelp());
  withModel(withTrace(command)).action(
    async (
      path: string,
      options: ReadOptions & CheckOptions & { json?: boolean; algorithm?: Algorithm },
    ) => {
      if (options.algorithm === "quorum")
        throw new InputError(
          "check tests the conditions of the paper's algorithms, and quorum is safe without them; to see whether it decides on a trace, use replay or plan with --algorithm quorum",
        );
      const { readTrace } = await import("../trace/read.js");
      const { check } = await import("../model/check.js");
      const { checkText } = await import("../report/text/check.js");
      const result = check(await readTrace(path, options), options);
      answer(result, options, checkText, result.admissible === true);
    },
  );
}
