import { basename } from "node:path";
import type { Command } from "commander";
import type { ReportOptions } from "../report/html/report.js";
import type { ReportResult } from "../report/html/result.js";
import type { ReadOptions } from "../trace/read.js";
import { decideOption, defineCommand, integers, withModel, withTrace } from "./options.js";
import { answer } from "./output.js";
import { onSite, withSite } from "./plan.js";

export function reportCommand(program: Command): void {
  const command = defineCommand(
    program,
    "report",
    "write one HTML page about a trace, which opens offline",
    "site.trace --out site.html",
  );
  withSite(withModel(withTrace(command)))
    .requiredOption("--out <file>", "the page to write")
    .option("--title <text>", "default: the trace's file name")
    .option("--inputs <3,1,…>", "for the replay: one value for each node", integers)
    .addOption(decideOption())
    .action(run);
}

async function run(
  path: string,
  options: ReadOptions & ReportOptions & { json?: boolean },
): Promise<void> {
  const { readTrace } = await import("../trace/read.js");
  const { refuseOverwrite } = await import("../trace/write.js");
  const { report } = await import("../report/html/report.js");
  await refuseOverwrite(path, options.out);
  const trace = await readTrace(path, options);
  const title = options.title ?? (path === "-" ? undefined : basename(path));
  const result = await onSite(options, (all) => report(trace, { ...all, title }));
  const text = ({ verdict, out }: ReportResult): string[] => [
    verdict.headline,
    ...verdict.details,
    `Wrote ${out}.`,
  ];
  answer(result, options, text, true);
}
