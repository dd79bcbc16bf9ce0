import type { Command } from "commander";
import type { DoctorOptions } from "../device/doctor/doctor-options.js";
import { Panel, stopSignal, withPortList, withPorts } from "./boards.js";
import { decimal, defineCommand } from "./options.js";
import { answer } from "./output.js";

export function doctorCommand(program: Command): void {
  const command = defineCommand(
    program,
    "doctor",
    "examine the attached boards, and say what to do about each problem",
    "",
    "--write",
    "--port /dev/ttyUSB0 --seconds 60 --json",
  );
  withPorts(command)
    .option("--seconds <time>", "how long to listen, and to time the clocks (default: 10)", decimal)
    .option("--write", "put the measured loopMs into rootlock.json")
    .action(run);
}

async function run(options: DoctorOptions & { port?: string[]; json?: boolean }): Promise<void> {
  const signal = stopSignal();
  const { doctor } = await import("../device/doctor/doctor.js");
  const { doctorText } = await import("../report/text/doctor.js");
  const panel = new Panel(() => ["Listening to the boards. Ctrl-C cuts it short."]);
  const result = await panel.during(doctor({ ...withPortList(options), signal }));
  answer(result, options, doctorText, result.ok);
}
