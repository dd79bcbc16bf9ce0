import type { Command } from "commander";
import type { CollectOptions } from "../device/logs/collect.js";
import { count, table } from "../words.js";
import { Panel, withPortList, withPorts } from "./boards.js";
import { defineCommand } from "./options.js";
import { answer } from "./output.js";

export function collectCommand(program: Command): void {
  const command = defineCommand(
    program,
    "collect",
    "read the logs in the boards' Storage into a trace",
    "--out site.trace",
    "--port /dev/ttyUSB0 --out site.trace --erase",
  );
  withPorts(command)
    .requiredOption("--out <file>", "the trace to write, or to add these boards to")
    .option("--erase", "erase each log once it is safely on disk")
    .option("--force", "replace the trace if it exists, instead of adding to it")
    .action(run);
}

async function run(options: CollectOptions & { port?: string[]; json?: boolean }): Promise<void> {
  const { collect } = await import("../device/logs/collect.js");
  const { collectText } = await import("../report/text/boards.js");
  const read = new Map<string, string>();
  const panel = new Panel(() => table([...read]));
  const result = await panel.during(
    collect({
      ...withPortList(options),
      onProgress: ({ port, bytes }) => read.set(port, `${count(bytes, "byte")} read`),
    }),
  );
  answer(result, options, collectText, result.ok);
}
