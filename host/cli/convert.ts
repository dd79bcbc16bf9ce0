import { once } from "node:events";
import { Option, type Command } from "commander";
import { InputError } from "../errors.js";
import type { ConvertOptions, ConvertResult } from "../trace/convert.js";
import { FORMATS } from "../trace/formats.js";
import { count, printable } from "../words.js";
import { defineCommand, withTrace } from "./options.js";
import { answer, warn } from "./output.js";

type Options = ConvertOptions & { json?: boolean };

export function convertCommand(program: Command): void {
  const command = defineCommand(
    program,
    "convert",
    "write a trace in our format, or as CSV, K7 or Graphviz",
    "site.trace --out site.csv",
    "site.trace --from 7 --to 7 --out round7.dot",
  );
  withTrace(command)
    .requiredOption("--out <file>", "where to write; - for standard output")
    .addOption(new Option("--format <name>", "default: by the ending of --out").choices(FORMATS))
    .action((path: string, options: Options) => (options.out === "-" ? print : run)(path, options));
}

async function run(path: string, options: Options): Promise<void> {
  const { convert } = await import("../trace/convert.js");
  const text = ({ out, nodes, rounds, origin, derivation }: ConvertResult): string[] => [
    `Wrote ${out}: ${count(nodes.length, "node")}, ${count(rounds, `${origin} round`)}.`,
    ...(derivation ? [derivation] : []),
  ];
  answer(await convert(path, options), options, text, true);
}

async function print(path: string, options: Options): Promise<void> {
  if (options.json) throw new InputError("--json and --out - would both use standard output");
  const { formatFor, readToConvert } = await import("../trace/convert.js");
  const { batches, formatAs } = await import("../trace/write.js");
  const trace = await readToConvert(path, options);
  trace.warnings.forEach(warn);
  for (const batch of batches(formatAs(trace, formatFor(options), options.channel)))
    if (!process.stdout.write(batch.replace(/[^\n]+/g, printable)))
      await once(process.stdout, "drain");
}
