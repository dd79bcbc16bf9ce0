/** `rootlock convert`: any trace that we read, in one of the formats that we write. */
import { InputError, oneOf } from "../errors.js";
import type { Origin, Trace } from "../model/trace.js";
import { count } from "../words.js";
import { formatDot, formatEdgeList, formatK7 } from "./exports.js";
import { formatTrace } from "./native-writer.js";
import { readTrace, type ReadOptions } from "./read.js";
import { refuseOverwrite, writeWhole } from "./write.js";

const WRITERS = { trace: formatTrace, csv: formatEdgeList, k7: formatK7, dot: formatDot };
export type TraceFormat = keyof typeof WRITERS;
const FORMATS = Object.keys(WRITERS) as TraceFormat[];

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
  const trace = await readTrace(input, options);
  await writeWhole(out, formatAs(trace, format, options));
  const { nodes, graphs, origin, derivation, events } = trace;
  const warnings = [...trace.warnings];
  if (format !== "trace" && events.length > 0)
    warnings.push(`${count(events.length, "event")} left out: only our own format holds them`);
  return { out, format, nodes, rounds: graphs.rounds, origin, derivation, warnings };
}

export function formatAs(
  trace: Trace,
  format: TraceFormat,
  { channel }: ReadOptions,
): Iterable<string> {
  return WRITERS[format](trace, channel);
}

/** A name that promises a format which we do not write is refused. Any other gets our own. */
export function formatFor({ out, format }: ConvertOptions): TraceFormat {
  if (format) return oneOf("--format", format, FORMATS);
  const ending = /\.(\w+)$/.exec(out.toLowerCase().replace(/\.gz$/, ""))?.[1] ?? "";
  if (/^(json|xlsx?|tsv|html|png|svg|pdf|zip)$/.test(ending))
    throw new InputError(`convert does not write .${ending}; it writes .${FORMATS.join(", .")}`);
  return ending === "gv" ? "dot" : (FORMATS.find((name) => name === ending) ?? "trace");
}
