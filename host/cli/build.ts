import type { Command } from "commander";
import type { BuildOptions } from "../bundle/build.js";
import { defineCommand } from "./options.js";
import { answer } from "./output.js";

export function buildCommand(program: Command): void {
  defineCommand(
    program,
    "build",
    "bundle the firmware for rootlock.json in this folder",
    "",
    "--config site --out firmware.js",
  )
    .option("--config <path>", "another rootlock.json, or its folder")
    .option("--out <file>", "where to write the bundle (default: build/firmware.js)")
    .option("--survey", "build firmware that only sends beacons and logs links")
    .action(run);
}

async function run(options: BuildOptions & { json?: boolean }): Promise<void> {
  const { build } = await import("../bundle/build.js");
  const { buildText } = await import("../report/text/build.js");
  const { reflashWarnings } = await import("../device/flash/reflash.js");
  const { loadConfig } = await import("../project/config.js");
  const result = await build(options);
  const config = await loadConfig(options.config, { survey: options.survey });
  result.warnings.push(...(await reflashWarnings(config)));
  answer(result, options, buildText, true);
}
