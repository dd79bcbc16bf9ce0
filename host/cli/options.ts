/** Option parsers, and the options that several commands share. Ranges are the library's to check. */
import { InvalidArgumentError, Option, type Command } from "commander";
import { DESKTOP_ALGORITHMS } from "../harness/replay/algorithms.js";
import { ALGORITHMS } from "../project/limits.js";
import { shellWord } from "../model/shell.js";
import { DATE_ORDERS } from "../trace/tables/dates.js";
import type { Columns, ReadOptions } from "../trace/tables/options.js";

export type ReadingOptions = Omit<
  ReadOptions,
  "nodes" | "from" | "to" | "rounds" | "seed" | "origin"
>;

export function integer(text: string): number {
  if (!/^\s*[+-]?\d+\s*$/.test(text)) throw new InvalidArgumentError("Expected a whole number.");
  return Number(text);
}

export function decimal(text: string): number {
  if (text.trim() === "" || !Number.isFinite(Number(text)))
    throw new InvalidArgumentError("Expected a number.");
  return Number(text);
}

export function names(text: string): string[] {
  return text.split(",").map((name) => name.trim());
}

export function integers(text: string): number[] {
  return names(text).map(integer);
}

/** Each entry of a list of `NODE@TIMES`. A flag that is given again adds to its list. */
export function timed<Entry>(
  example: string,
  entryOf: (node: string, times: number[]) => Entry | false,
  subject = "a node",
) {
  return (text: string, earlier: Entry[] = []): Entry[] => [
    ...earlier,
    ...names(text).map((one) => {
      const [, node, times] = /^(.+)@([\d.]+(?:-[\d.]+)?)$/.exec(one) ?? [];
      const entry = node !== undefined && entryOf(node, times.split("-").map(decimal));
      if (!entry)
        throw new InvalidArgumentError(`Expected ${subject} and seconds, such as ${example}.`);
      return entry;
    }),
  ];
}

export const presses = timed(
  "gate@20",
  (node, [seconds, to]) => to === undefined && { node, seconds },
);

/** `src=Sender,dst=2`, or the meanings of all columns in order: `time,-,src,dst`. */
function columns(text: string): Columns {
  if (!text.includes("=")) return names(text);
  const pairs = names(text).map((pair) => /^([^=]+?)\s*=\s*(.+)$/.exec(pair)?.slice(1) ?? []);
  if (
    pairs.some((pair) => pair.length === 0) ||
    new Set(pairs.map(([key]) => key)).size < pairs.length
  )
    throw new InvalidArgumentError(
      "Expected each meaning once, as in src=Sender,dst=Listener,time=3.",
    );
  return Object.fromEntries(pairs);
}

/** Declares a command with `--json`, and with examples at the end of its help. */
export function defineCommand(
  program: Command,
  name: string,
  summary: string,
  ...examples: string[]
): Command {
  const lines = examples.map((example) => `  rootlock ${name} ${example}`.trimEnd());
  return program
    .command(name)
    .description(summary)
    .option("--json", "print one JSON document instead of text")
    .addHelpText("after", `\nExample${lines.length > 1 ? "s" : ""}:\n${lines.join("\n")}`);
}

/** The trace argument, and the options that `readTrace` takes. */
export function withTrace(command: Command): Command {
  command
    .argument(
      "<trace>",
      "our format, an edge list, a table or matrix of ratios, K7, Mercator or an IoT-LAB log; plain or gzipped; - for standard input",
    )
    .option("--nodes <a,b,…>", "keep only these nodes", names)
    .option("--from <round>", "first round to keep", integer)
    .option("--to <round>", "last round to keep", integer)
    .option("--rounds <count>", "rounds to sample from delivery ratios (default: 1000)", integer)
    .option("--seed <number>", "seed for whatever is random (default: 1)", integer)
    .option(
      "--origin <label>",
      "measured, binned, spliced, sampled, reported or simulated, if you know",
    );
  return withReading(command);
}

/** The options that say how to read a file. `readingOptions` picks them out again. */
export function withReading(command: Command): Command {
  return command
    .option("--round-ms <ms>", "length of a round, for files that have times", decimal)
    .option("--channel <number>", "radio channel, for files that have several", integer)
    .option(
      "--columns <src=A,dst=B,…>",
      "which column is src, dst, and round, time, ratio or percent; by heading or number",
      columns,
    )
    .addOption(
      new Option(
        "--matrix <senders>",
        "the file is a matrix of ratios, with these senders",
      ).choices(["rows", "columns"]),
    )
    .addOption(
      new Option("--date-order <order>", "for dates such as 03/05/2024").choices(DATE_ORDERS),
    )
    .addOption(
      new Option(
        "--use <which>",
        "for a recording with both (default: its rounds, unless most have an unknown row)",
      ).choices(["rounds", "reports"]),
    )
    .option("--both-ways", "a row is a contact, in which each node hears the other")
    .option("--encoding <name>", "code page of a file that is not Unicode")
    .hook("preAction", () => {
      command.setOptionValue(
        "command",
        ["rootlock", ...process.argv.slice(2)].map(shellWord).join(" "),
      );
    });
}

/** The same for a command with an optional `--trace`, without which they are refused. */
export function withReadingOfTrace(command: Command): Command {
  const others = command.options.length;
  const added = withReading(command.optionsGroup("Reading --trace:")).options.slice(others);
  return command.hook("preAction", () => {
    const stray = added.find((option) => option.attributeName() in command.opts());
    if (stray && command.opts().trace === undefined) command.error(`${stray.long} needs --trace`);
  });
}

/** For commands whose `--nodes`, `--rounds`, `--from` and `--to` do not speak of the file. */
export function readingOptions(options: ReadingOptions): ReadingOptions {
  const { roundMs, channel, columns, matrix, dateOrder, bothWays, use, encoding, command } =
    options;
  return { roundMs, channel, columns, matrix, dateOrder, bothWays, use, encoding, command };
}

export function withModel(command: Command): Command {
  return command
    .option("--diameter <D>", "dynamic diameter (default: the smallest that holds)", integer)
    .option("--bound <N>", "bound on the number of nodes (default: that number)", integer);
}

export function decideOption(): Option {
  return new Option("--decide <rule>", "decision rule (default: early)").choices([
    "early",
    "window",
    "unanimous",
  ]);
}

export function algorithmOption(): Option {
  return new Option(
    "--algorithm <name>",
    "quorum is safe in a partition, and needs a majority; the others are the paper's (default: locking)",
  ).choices(ALGORITHMS);
}

/** For commands that can also run the faulty listings and variants. */
export function desktopAlgorithmOption(): Option {
  return algorithmOption().choices(DESKTOP_ALGORITHMS);
}
