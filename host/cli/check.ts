import type { Command } from "commander";
import type { CheckOptions } from "../model/check.js";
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
  withModel(withTrace(command)).action(
    async (path: string, options: ReadOptions & CheckOptions & { json?: boolean }) => {
      const { readTrace } = await import("../trace/read.js");
      const { check } = await import("../model/check.js");
      const { checkText } = await import("../report/text/check.js");
      const result = check(await readTrace(path, options), options);
      answer(result, options, checkText, result.admissible === true);
    },
  );
}
