import { bothWays } from "../model/graphs.js";
import { selectTrace, withoutEmptySeats, type Trace } from "../model/trace.js";
import { list } from "../words.js";
import { readRoundList, readTimedList } from "./importers/edge-list.js";
import { looksBinary } from "./text/encoding.js";
import { findGrid } from "./tables/grid.js";
import { guessLayout } from "./tables/guess.js";
import { logDelimiter } from "./importers/iotlab-log.js";
import { readIotLab } from "./importers/iotlab.js";
import { findHeader, withPercentages, type Layout, type TableKind } from "./tables/layout.js";
import { findMatrix } from "./importers/matrix-shape.js";
import { readMatrix } from "./importers/matrix.js";
import { readMercator } from "./importers/mercator.js";
import { namedLayout } from "./tables/named-columns.js";
import { holdsReports, isNative, readNative } from "./native/reader.js";
import { checkReadOptions, refuseUnused, type ReadOptions } from "./tables/options.js";
import { readRatios } from "./importers/ratios.js";
import { Source } from "./text/source.js";
import { Table } from "./tables/table.js";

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
  return withoutEmptySeats(await readTraceFor(path, options, []));
}

/** The same with any empty seats, for a caller that writes it again. The `used` options are never refused. */
export async function readTraceFor(
  path: string,
  options: ReadOptions,
  used: (keyof ReadOptions)[],
): Promise<Trace> {
  checkReadOptions(options);
  return Source.use(path, options.encoding, async (source) => {
    const { read, what, uses } = recognise(source, options);
    refuseUnused(source.name, options, what, [...uses, ...used]);
    const whole = await read();
    const { roundMs = whole.roundMs, origin = whole.origin } = options;
    if (roundMs !== whole.roundMs && !used.includes("roundMs"))
      whole.warnings.push(
        `${source.name}: the rounds do not come from times, so --round-ms only says how long they lasted`,
      );
    const trace = selectTrace({ ...whole, roundMs, origin }, options);
    if (options.bothWays) {
      const graphs = bothWays(trace.graphs);
      return { ...trace, graphs, untested: undefined, usedLinksOnly: undefined };
    }
    // A table of ratios leaves out dead links as a rule, so there it is no surprise.
    if (trace.untested && whole.origin !== "sampled")
      trace.warnings.push(
        `${source.name}: ${list(trace.untested)} may never have had a turn to send; --nodes can leave them out`,
      );
    return trace;
  });
}

interface Reader {
  read(): Promise<Trace>;
  /** What the file is, and which it uses of the options that only some files do. */
  what: string;
  uses: (keyof ReadOptions)[];
}

function recognise(source: Source, options: ReadOptions): Reader {
  if (isNative(source.head))
    return {
      read: () => readNative(source, options),
      what: "in our own format",
      uses: holdsReports(source.head) ? ["use", "rounds"] : [],
    };
  source.dropStrayNuls();
  const header = options.columns ? undefined : findHeader(source);
  if (header) return tableReader(source, header, options);
  const delimiter = logDelimiter(source);
  if (delimiter)
    return { read: () => readIotLab(source, delimiter, options), what: "an IoT-LAB log", uses: [] };
  refuseNonText(source);
  if (options.columns) return tableReader(source, namedLayout(source, options.columns), options);
  const grid = findGrid(source);
  const matrix = grid && findMatrix(source, grid, options);
  if (matrix) {
    const read = (): Promise<Trace> => readMatrix(source, matrix, options);
    return { read, what: "a matrix of ratios", uses: ["matrix", "rounds"] };
  }
  if (options.matrix) throw source.error(null, "--matrix: the file is no square table of numbers");
  return tableReader(source, guessLayout(source, grid, options), options);
}

function tableReader(source: Source, layout: Layout, options: ReadOptions): Reader {
  const table = new Table(source, withPercentages(source, layout), options);
  const { kind, headings } = layout;
  const uses: Reader["uses"] = ["columns"];
  if (table.row.has("channel")) uses.push("channel");
  if (kind === "ratios" || kind === "k7") uses.push("rounds");
  if (kind === "times" || kind === "k7") uses.push("dateOrder");
  const what = `a table of ${list(headings, 12)}`;
  return { read: () => TABLE_READERS[kind](table, options), what, uses };
}

function refuseNonText(source: Source): void {
  if (looksBinary(source.rawHead)) throw source.error(null, "the file is binary, not a trace");
  if (source.head.join("").trim() === "") throw source.error(null, "the file is empty");
  source.checkHead();
}
