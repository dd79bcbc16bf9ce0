/** A table of where the nodes stand: a header with `node`, `x`, `y` and perhaps `z`, in metres. */
import { MAX_NODES } from "../model/trace.js";
import { parseName, parseNumber } from "../trace/tables/cells.js";
import { DELIMITERS, isComment, splitRecord, type Delimiter } from "../trace/text/records.js";
import { Source } from "../trace/text/source.js";
import type { Position } from "./simulate.js";

const HEADINGS = {
  node: /^(node|name|id|node\W?(id|name))$/i,
  x: /^x([ _]*[([]?m[)\]]?)?$/i,
  y: /^y([ _]*[([]?m[)\]]?)?$/i,
  z: /^z([ _]*[([]?m[)\]]?)?$/i,
};
type Column = keyof typeof HEADINGS;

interface Header {
  line: number;
  delimiter: Delimiter;
  width: number;
  /** -1 for a `z` that is not there. */
  columns: Record<Column, number>;
}

export function readPositions(
  path: string,
  onWarning?: (warning: string) => void,
): Promise<Position[]> {
  return Source.use(path, undefined, async (source) => {
    const header = findHeader(source);
    const positions = new Map<string, Position>();
    let line = 0;
    const add = (text: string): void => {
      if (++line <= header.line || isComment(text) || /^[\s,;|]*$/.test(text)) return;
      const position = parseRow(text, header, (cause) => source.error(line, cause));
      if (positions.has(position.node))
        throw source.error(line, `the node ${position.node} already has a position`);
      if (positions.set(position.node, position).size > MAX_NODES)
        throw source.error(line, `more than ${MAX_NODES} nodes`);
    };
    for await (const lines of source.lines()) lines.forEach(add);
    add(source.unterminated());
    if (positions.size === 0) throw source.error(null, "the file has a header but no positions");
    if (source.guessedLine !== undefined)
      onWarning?.(
        `${source.name}: the file is not UTF-8, and was read as Windows-1252; if names are wrong, save it as UTF-8`,
      );
    return [...positions.values()];
  });
}

/** Whatever stands above the header, such as a title, is passed over. */
function findHeader(source: Source): Header {
  for (const [index, text] of source.head.entries())
    for (const delimiter of DELIMITERS) {
      const fields = splitRecord(text, delimiter) ?? [];
      const [node, x, y, z] = Object.values(HEADINGS).map((heading) =>
        fields.findIndex((field) => heading.test(field.normalize("NFKC"))),
      );
      if (Math.min(node, x, y) >= 0)
        return { line: index + 1, delimiter, width: fields.length, columns: { node, x, y, z } };
    }
  throw source.error(null, "expected a header with the columns node, x and y, in metres");
}

function parseRow(text: string, header: Header, error: (cause: string) => Error): Position {
  const { delimiter, width, columns } = header;
  const fields = splitRecord(text, delimiter);
  if (!fields) throw error("a quote is left open");
  if (fields.slice(width).some(Boolean)) throw error("the row has more fields than the header");
  const metres = (column: Column): number => {
    const cell = fields[columns[column]] ?? "";
    const value = column === "z" && cell === "" ? 0 : parseNumber(cell);
    if (!Number.isFinite(value))
      throw error(`${column} must be a number of metres, not ${JSON.stringify(cell)}`);
    return value;
  };
  const node = parseName(fields[columns.node] ?? "");
  if (node === "") throw error("the node has no name");
  if (/^(total|sum)$/i.test(node))
    throw error(`this looks like a row of totals; remove it, or rename the node ${node}`);
  return { node, x: metres("x"), y: metres("y"), z: metres("z") };
}
