/** Reads a table of readings: `seconds`, `node`, and a column for each thing that is measured. */
import { fileError, type InputError } from "../../errors.js";
import { mayBeGrouped, parseName, parseNumber } from "../../trace/tables/cells.js";
import { looksBinary } from "../../trace/text/encoding.js";
import { DELIMITERS, isComment, splitRecord, type Delimiter } from "../../trace/text/records.js";
import { Source } from "../../trace/text/source.js";
import { count, list } from "../../words.js";
import { readingKey, Readings, type Sample } from "./readings.js";

const MOST_SAMPLES = 1_000_000;
const MOST_LINES_ABOVE = 200;
const SECONDS = /^(seconds?|secs?|s|t|time|time[ _]?\(?s\)?)$/i;
const NODE = /^node([ _]?(name|id))?$/i;
const REMARKS = /^(remarks?|notes?|comments?)?$/i;

interface Header {
  line: number;
  delimiter: Delimiter;
  headings: string[];
  /** The places of the two columns that are no readings; -1 for none. */
  seconds: number;
  node: number;
  /** Whether its numbers have decimal commas, so that a point may part thousands. */
  commas: boolean;
}

export function readReadings(path: string, nodes: string[]): Promise<Readings> {
  return Source.use(path, undefined, async (source) => {
    const header = findHeader(source);
    const samples = new Map<string, Sample>();
    let line = 0;
    const error = (cause: string): InputError => fileError(path, line, cause);
    const addLine = (text: string): void => {
      if (++line <= header.line || isComment(text)) return;
      for (const sample of samplesIn(text, header, nodes, error)) {
        const key = `${sample.node} ${sample.atMs} ${sample.name}`;
        if (!Object.is((samples.get(key) ?? sample).value, sample.value))
          throw error(`an earlier row gives another ${sample.name} for the same node and time`);
        if (samples.set(key, sample).size > MOST_SAMPLES)
          throw error(`the file is over the limit of ${count(MOST_SAMPLES, "reading")}`);
      }
    };
    for await (const lines of source.lines()) lines.forEach(addLine);
    // 1A is the end-of-file mark of DOS.
    addLine(source.unterminated().replace("\x1a", ""));
    if (samples.size === 0) throw source.error(null, "the file has a header but no readings");
    return new Readings([...samples.values()]);
  });
}

/** The first line with a column for the time or the node. A title may stand above it. */
function findHeader(source: Source): Header {
  if (looksBinary(source.head.join("\n")))
    throw source.error(null, "the file is binary, not a table");
  const lines = source.head.slice(0, MOST_LINES_ABOVE);
  for (const delimiter of DELIMITERS)
    for (const [index, text] of lines.entries()) {
      const headings = (!isComment(text) && splitRecord(text, delimiter)) || [];
      const [seconds, node] = [SECONDS, NODE].map((word) =>
        headings.findIndex((heading) => word.test(heading)),
      );
      if (headings.length < 2 || (seconds < 0 && node < 0)) continue;
      const keys = headings.filter(Boolean).map(readingKey);
      const twice = keys.find((key, place) => keys.indexOf(key) < place);
      if (twice) throw source.error(index + 1, `there are two columns for ${twice}`);
      const commas = lines.slice(index + 1).some((row) => hasDecimalComma(row, delimiter));
      return { line: index + 1, delimiter, headings, seconds, node, commas };
    }
  throw source.error(1, "expected a header such as seconds,node,temperature");
}

function hasDecimalComma(row: string, delimiter: Delimiter): boolean {
  const cells = splitRecord(row, delimiter) ?? [];
  return cells.some((cell) => cell.includes(",") && !Number.isNaN(parseNumber(cell)));
}

function samplesIn(
  text: string,
  header: Header,
  nodes: string[],
  error: (cause: string) => InputError,
): Sample[] {
  const { headings, delimiter } = header;
  const cells = splitRecord(text, delimiter);
  if (!cells) throw error("a quote opens in this row and is never closed");
  // Files that were joined end to end repeat their header.
  if (!cells.some(Boolean) || cells.join() === headings.join()) return [];
  if (cells.slice(headings.length).some(Boolean))
    throw error(
      `the row has ${count(cells.length, "field")} where ${headings.length} are expected; a number with a comma in it needs quotes`,
    );
  const number = (place: number): number => {
    const cell = cells[place] ?? "";
    const isPlain = !header.commas && /^\d+\.\d+$/.test(cell);
    if (mayBeGrouped(cell) && !isPlain)
      throw error(
        `${headings[place]} "${cell}" can be read in two ways; use decimal points, and no marks between thousands`,
      );
    if (Number.isNaN(parseNumber(cell)) && (place === header.seconds || !/^nan$/i.test(cell)))
      throw error(`${headings[place]} must be a number, not ${JSON.stringify(cell)}`);
    return parseNumber(cell);
  };
  const atMs = header.seconds < 0 ? 0 : 1000 * number(header.seconds);
  const name = parseName(cells[header.node] ?? "");
  const node = name === "" || name === "*" ? undefined : nodes.indexOf(name);
  if (node === -1)
    throw error(`there is no node ${JSON.stringify(name)}; the roster has ${list(nodes)}`);
  return headings.flatMap((name, place) =>
    !REMARKS.test(name) && cells[place] && place !== header.seconds && place !== header.node
      ? [{ name, node, atMs, value: number(place) }]
      : [],
  );
}
