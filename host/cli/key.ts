import type { Command } from "commander";
import type { KeyOptions } from "../device/flash/add-key.js";
import { defineCommand } from "./options.js";
import { answer } from "./output.js";

export function keyCommand(program: Command): void {
  defineCommand(program, "key", "give this project's network a secret key", "", "--change")
    .option("--config <path>", "another rootlock.json, or its folder")
    .option("--change", "replace the key with a new one; every board then needs flashing again")
    .action(run);
}

async function run(options: KeyOptions & { json?: boolean }): Promise<void> {
  const { addKey } = await import("../device/flash/add-key.js");
  const { keyText } = await import("../report/text/boards.js");
  answer(await addKey(options), options, keyText, true);
}
