import type { Command } from "commander";
import type { StatusOptions } from "../device/doctor/status-options.js";
import { LOW_VOLTS } from "../model/health.js";
import { withPortList, withPorts } from "./boards.js";
import { decimal, defineCommand } from "./options.js";
import { answer } from "./output.js";

export function statusCommand(program: Command): void {
  const command = defineCommand(
    program,
    "status",
    "show the state, and every node's readings and health, through an attached board",
    "",
    "--port /dev/ttyUSB0 --low-volts 2.6 --json",
  );
  withPorts(command)
    .option("--low-volts <volts>", `a battery is low at this (default: ${LOW_VOLTS})`, decimal)
    .action(run);
}

async function run(options: StatusOptions & { port?: string[]; json?: boolean }): Promise<void> {
  const { status } = await import("../device/doctor/status.js");
  const { statusText } = await import("../report/text/status.js");
  const result = await status(withPortList(options));
  answer(result, options, statusText, result.ok);
}
