/** Reads a square matrix of delivery ratios, and draws rounds from it. */
import { MAX_NODES, type Trace } from "../../model/trace.js";
import { count } from "../../words.js";
import { isMissing, parseNumber, parseShare } from "../tables/cells.js";
import { isPercent, roleOf } from "../tables/columns.js";
import { arePercentages, isGain, mostly } from "../tables/evidence.js";
import type { GridRow } from "../tables/grid.js";
import { GAINS } from "../tables/refusal.js";
import type { Measurement } from "./link-history.js";
import { spellingIn, type Matrix } from "./matrix-shape.js";
import type { ReadOptions } from "../tables/options.js";
import { sampleRatios } from "./ratios.js";
import type { Source } from "../text/source.js";
import { Table } from "../tables/table.js";

/** A cell off the diagonal, with the nodes of its row and of its column. */
interface Cell {
  line: number;
  text: string;
  down: number;
  across: number;
}

export async function readMatrix(
  source: Source,
  matrix: Matrix,
  options: ReadOptions,
): Promise<Trace> {
  const { size, top, side, corner } = matrix;
  if (size > MAX_NODES)
    throw source.error(null, `the trace is over the limit of ${count(MAX_NODES, "node")}`);
  const headings = Array.from({ length: size + Number(side) }, () => "");
  const table = new Table(
    source,
    { ...matrix, kind: "ratios", headings, meanings: headings, by: "user", notes: [] },
    options,
  );
  const all = cellsOf(table, matrix, await readRows(table, size));
  for (const { line, text } of all) if (isMissing(text)) table.leaveOut(line);
  const cells = all.filter(({ text }) => !isMissing(text));
  const texts = cells.map(({ text }) => text);
  if (mostly(texts, isGain)) throw source.error(cells[0].line, GAINS);

  const percent = isPercent(corner) || arePercentages(texts);
  const loss = roleOf(corner) === "loss";
  // A corner such as `tx\rx` names the rows first.
  const rowsAre = roleOf(corner.split(/[\\/|]/)[0]);
  const byColumn = options.matrix ? options.matrix === "columns" : rowsAre === "dst";
  const measurements = cells.map(({ line, text, down, across }): Measurement => {
    const share = percent && !text.endsWith("%") ? parseNumber(text) / 100 : parseShare(text);
    if (!(share >= 0 && share <= 1))
      throw source.error(
        line,
        `a ratio must be from 0 to 1, or from 0% to 100%, not "${text.slice(0, 40)}"`,
      );
    const [src, dst] = byColumn ? [across, down] : [down, across];
    table.row.roster.mark(src, "src");
    return { line, micros: 0, src, dst, channels: [], ratio: loss ? 1 - share : share };
  });
  const trace = sampleRatios(table, measurements, [], options);

  const [sender, receiver] = byColumn ? ["column", "row"] : ["row", "column"];
  const unit = `${loss ? "losses" : "ratios"}${percent ? " in percent" : ""}`;
  const reading = `read as a matrix of ${unit}, with a ${sender} for each sender and a ${receiver} for each receiver${top || side ? "" : ", numbered from 0"}`;
  if (!options.matrix && rowsAre !== "src" && rowsAre !== "dst")
    trace.warnings.unshift(
      `${source.name}: ${reading}; if the senders are the columns, add --matrix columns`,
    );
  return { ...trace, derivation: `The file was ${reading}. ${trace.derivation}` };
}

async function readRows(table: Table, size: number): Promise<GridRow[]> {
  const { source, layout } = table;
  const width = layout.headings.length;
  const rows: GridRow[] = [];
  const notSquare = (line: number | null, found: number | string): Error =>
    source.error(line, `the matrix has ${size} columns but ${found} rows; it must be square`);
  await table.read(({ line, fields }) => {
    if (rows.push({ line, cells: fields }) > size) throw notSquare(line, "more");
    // With spaces for a delimiter, nothing shows which cell a short row lacks.
    if (fields.length < width - Number(rows.length === size))
      throw source.error(
        line,
        `the row has ${count(fields.length, "field")} where ${width} are expected`,
      );
  });
  if (rows.length < size) throw notSquare(null, rows.length);
  return rows;
}

function cellsOf({ source, row: { roster } }: Table, matrix: Matrix, rows: GridRow[]): Cell[] {
  const { top, side, headerLine } = matrix;
  const names = top ?? rows.map(({ cells }, at) => (side ? cells[0] : String(at)));
  const columns = names.map((name) => roster.idOf(name, headerLine));
  const seen = new Set<number>();
  return rows.flatMap(({ line, cells }, at) => {
    const down = side ? columns[names.indexOf(spellingIn(names, cells[0]) ?? "")] : columns[at];
    if (down === undefined || seen.has(down))
      throw source.error(line, "the rows must name the same nodes as the columns, once each");
    seen.add(down);
    return columns
      .map((across, column) => ({ line, text: cells[column + Number(side)] ?? "", down, across }))
      .filter(({ across }) => across !== down);
  });
}
