/** `rootlock convert`: any trace that we read, in one of the formats that we write. */
import { oneOf } from "../errors.js";
import type { Origin, Trace } from "../model/trace.js";
import { count } from "../words.js";
import { checkTraceEnding, FORMATS, promisedFormat, type TraceFormat } from "./formats.js";
import { readTraceFor, type ReadOptions } from "./read.js";
import { formatAs, refuseOverwrite, writeWhole } from "./write.js";

export type { TraceFormat };

export interface ConvertOptions extends ReadOptions {
  /** The file to write. It is gzipped if its name ends in `.gz`. */
  out: string;
  /** Defaults to what `out` ends in: `.trace`, `.csv`, `.k7`, or `.dot` and `.gv`. */
  format?: TraceFormat;
}

export interface ConvertResult {
  out: string;
  format: TraceFormat;
  nodes: string[];
  rounds: number;
  origin: Origin;
  derivation?: string;
  warnings: string[];
}

export async function convert(input: string, options: ConvertOptions): Promise<ConvertResult> {
  const { out } = options;
  const format = formatFor(options);
  await refuseOverwrite(input, out);
  const trace = await readToConvert(input, options);
  await writeWhole(out, formatAs(trace, format, options.channel));
  const { nodes, graphs, origin, derivation, events } = trace;
  const warnings = [...trace.warnings];
  if (format !== "trace" && events.length > 0)
    warnings.push(`${count(events.length, "event")} left out: only our own format holds them`);
  if ((promisedFormat(out) ?? format) !== format)
    warnings.push(
      `${out}: written as ${format}, as --format says, though its ending says otherwise`,
    );
  return { out, format, nodes, rounds: graphs.rounds, origin, derivation, warnings };
}

/** The output takes the length of a round from `--round-ms`, and K7 its channel from `--channel`. */
export function readToConvert(input: string, options: ConvertOptions): Promise<Trace> {
  const used = { k7: ["channel", "roundMs"], trace: ["roundMs", "use"], csv: [], dot: [] } as const;
  const format = formatFor(options);
  // A copy in our own format keeps the reports beside the rounds, so nothing need be drawn.
  const use = options.use ?? (format === "trace" ? "rounds" : undefined);
  return readTraceFor(input, { ...options, use }, [...used[format]]);
}

export function formatFor({ out, format }: ConvertOptions): TraceFormat {
  return format ? oneOf("--format", format, FORMATS) : checkTraceEnding(out, FORMATS);
}
