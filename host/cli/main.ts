#!/usr/bin/env node
// Command files import their work only when they run, which keeps start-up short and lets every
// other command work where the serial port's native binding does not load.
import { readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import type { InputError } from "../errors.js";
import { packageFile } from "../package.js";
import { printable } from "../words.js";
import { buildCommand } from "./build.js";
import { retireCommand, setCommand } from "./change.js";
import { checkCommand } from "./check.js";
import { collectCommand } from "./collect.js";
import { convertCommand } from "./convert.js";
import { checkOut } from "./endings.js";
import { doctorCommand } from "./doctor.js";
import { flashCommand } from "./flash.js";
import { initCommand } from "./init.js";
import { keyCommand } from "./key.js";
import { labCommand } from "./lab.js";
import { linksCommand } from "./links.js";
import { planCommand } from "./plan.js";
import { recordCommand } from "./record.js";
import { replayCommand } from "./replay.js";
import { reportCommand } from "./report.js";
import { simulateCommand } from "./simulate.js";
import { statusCommand } from "./status.js";
import { verifyCommand } from "./verify.js";
import { watchCommand } from "./watch.js";

const COMMANDS = {
  "Make an application:": [initCommand, simulateCommand, buildCommand, keyCommand],
  "Work with boards:": [
    labCommand,
    flashCommand,
    doctorCommand,
    statusCommand,
    setCommand,
    retireCommand,
    watchCommand,
    recordCommand,
    collectCommand,
  ],
  "Judge a site by a trace of who heard whom:": [
    planCommand,
    reportCommand,
    linksCommand,
    checkCommand,
    replayCommand,
    convertCommand,
  ],
  "Other:": [verifyCommand],
};
const ENDING = `
To begin: rootlock init alarm --example alarm
Exit status: 0 the answer is yes, 1 it is no, 2 bad input or usage.`;

function complain(message: string, excerpt: string[] = []): void {
  for (const line of [`rootlock: ${message}`, ...excerpt])
    process.stderr.write(`${printable(line)}\n`);
}

const { version } = JSON.parse(readFileSync(packageFile("package.json"), "utf8"));
const program = new Command("rootlock")
  .description("Agreement for wireless sensor networks with lossy, one-way links.")
  .version(version)
  .addHelpText("after", ENDING)
  .configureOutput({
    outputError: (text) =>
      complain(
        text
          .replace(/^error: /, "")
          .trim()
          .replace(/\n\(/, " ("),
      ),
  })
  .hook("preAction", checkOut)
  .exitOverride();
for (const [heading, commands] of Object.entries(COMMANDS)) {
  program.commandsGroup(heading);
  for (const define of commands) define(program);
}
program.helpCommand(true);

// A reader such as `head` may leave before the output ends.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") complain(`cannot write to standard output: ${error.message}`);
  process.exit(error.code === "EPIPE" ? process.exitCode : 2);
});

program.parseAsync().catch((error: InputError) => {
  // By name, since the bundle of this file has a copy of the class that the commands' work throws.
  if (error.name === "InputError") complain(error.message, error.excerpt);
  else if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2;
});
