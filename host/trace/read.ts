import { selectTrace, type Trace } from "../model/trace.js";
import { readRoundList, readTimedList } from "./edge-list.js";
import { looksBinary } from "./encoding.js";
import { logDelimiter } from "./iotlab-log.js";
import { readIotLab } from "./iotlab.js";
import { findHeader, guessLayout, type TableKind } from "./layout.js";
import { readMercator } from "./mercator.js";
import { isNative, readNative } from "./native.js";
import { checkReadOptions, type ReadOptions } from "./options.js";
import { readRatios } from "./ratios.js";
import { Source } from "./source.js";
import { Table } from "./table.js";

export type { ReadOptions };

const TABLE_READERS: Record<TableKind, (table: Table, options: ReadOptions) => Promise<Trace>> = {
  rounds: readRoundList,
  times: readTimedList,
  ratios: readRatios,
  k7: readRatios,
  mercator: readMercator,
};

/** Reads a trace in any format that we know, recognised by its content. "-" is standard input. */
export async function readTrace(path: string, options: ReadOptions = {}): Promise<Trace> {
  checkReadOptions(options);
  const trace = await Source.use(path, options.encoding, (source) => readAny(source, options));
  if (options.rounds !== undefined && trace.graphs.rounds !== options.rounds)
    trace.warnings.push("--rounds is for sampling from delivery ratios; --to shortens a trace");
  trace.origin = options.origin ?? trace.origin;
  trace.roundMs ??= options.roundMs;
  return selectTrace(trace, options);
}

async function readAny(source: Source, options: ReadOptions): Promise<Trace> {
  if (isNative(source.head)) return readNative(source);
  const header = findHeader(source);
  const delimiter = header ? undefined : logDelimiter(source);
  if (delimiter) return readIotLab(source, delimiter, options);
  if (!header) refuseNonText(source);
  const layout = header ?? guessLayout(source);
  return TABLE_READERS[layout.kind](new Table(source, layout), options);
}

function refuseNonText(source: Source): void {
  const text = source.head.join("\n");
  if (looksBinary(text)) throw source.error(null, "the file is binary, not a trace");
  if (text.trim() === "") throw source.error(null, "the file is empty");
  source.checkHead();
}
