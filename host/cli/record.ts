import type { Command } from "commander";
import type { RecordOptions } from "../device/logs/record-options.js";
import { Panel, stopSignal, withPortList, withPorts } from "./boards.js";
import { decimal, defineCommand, integer } from "./options.js";
import { answer, warn } from "./output.js";

export function recordCommand(program: Command): void {
  const command = defineCommand(
    program,
    "record",
    "write what the attached boards hear to a trace, until Ctrl-C",
    "--out site.trace",
    "--port /dev/ttyUSB0 --rounds 500 --out site.trace",
    "--reports --out field.trace",
  );
  withPorts(command)
    .requiredOption("--out <file>", "the trace to write")
    .option("--rounds <K>", "stop after K rounds", integer)
    .option("--seconds <time>", "stop after this long", decimal)
    .option("--reports", "keep only the nodes' reports, for days, and add to the file if it exists")
    .option("--force", "replace the trace if it exists")
    .action(run);
}

async function run(options: RecordOptions & { port?: string[]; json?: boolean }): Promise<void> {
  const signal = stopSignal();
  const { record } = await import("../device/logs/record.js");
  const { recordText } = await import("../report/text/boards.js");
  const { LiveView } = await import("../report/text/live-view.js");
  const view = new LiveView(options.rounds);
  const panel = new Panel(() => view.lines());
  const told = new Set<string>();
  const result = await panel.during(
    record({
      ...withPortList(options),
      signal,
      onNetwork: (network) => view.setNetwork(network),
      onRound: (round) => view.addRound(round),
      onEvent: (event) => view.addEvent(event),
      onNotice(text) {
        told.add(text);
        panel.above(() => warn(text));
      },
    }),
  );
  const untold = result.warnings.filter((text) => !told.has(text));
  answer(options.json ? result : { ...result, warnings: untold }, options, recordText, result.ok);
}
