import { Option, type Command } from "commander";
import type { FlashOptions, FlashProgress } from "../device/flash/flash-options.js";
import { Panel, withPortList, withPorts } from "./boards.js";
import { defineCommand, names } from "./options.js";
import { answer } from "./output.js";

export function flashCommand(program: Command): void {
  const command = defineCommand(
    program,
    "flash",
    "build the firmware and put it on boards",
    "",
    "--port /dev/ttyUSB0 /dev/ttyUSB1 --as gate,barn",
    "--uploader espruino --port d4:5e:11:22:33:44",
  );
  withPorts(command)
    .option(
      "--as <a,b,…>",
      "the node for each port (default: the one it was, or a free one)",
      names,
    )
    .option("--survey", "flash firmware that only sends beacons and logs links")
    .addOption(
      new Option(
        "--uploader <name>",
        "espruino: by the Espruino CLI, which also reaches Bluetooth (default: serial)",
      ).choices(["serial", "espruino"]),
    )
    .option("--force", "replace another saved program, and try an Espruino that seems unfit")
    .option(
      "--refound",
      "for a majority lost for good: start anew with these boards and their state",
    )
    .option("--erase-log", "erase the log in Storage, collected or not")
    .action(run);
}

async function run(options: FlashOptions & { port?: string[]; json?: boolean }): Promise<void> {
  const { flash } = await import("../device/flash/flash.js");
  const { flashProgressText, flashText } = await import("../report/text/boards.js");
  const boards = new Map<string, FlashProgress>();
  const onProgress = (progress: FlashProgress): void => void boards.set(progress.port, progress);
  const panel = new Panel(() => flashProgressText([...boards.values()]));
  const result = await panel.during(flash({ ...withPortList(options), onProgress }));
  answer(result, options, flashText, result.ok);
}
