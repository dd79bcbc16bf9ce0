/** The nodes of a file that is being imported, numbered as they turn up. */
import { compareNames, MAX_NODES } from "../../model/trace.js";
import { parseName } from "./cells.js";
import { CELL_ERROR } from "../text/records.js";
import type { Source } from "../text/source.js";

const MAX_NAME_CHARACTERS = 256;
const MAX_SPELLINGS = 8 * MAX_NODES;

export class Roster {
  readonly names: string[] = [];
  private readonly ids = new Map<string, number>();
  /** For each node, the line that first names it, and whether it has been in each column. */
  private readonly lines: number[] = [];
  private readonly seen = { src: new Uint8Array(MAX_NODES), dst: new Uint8Array(MAX_NODES) };

  constructor(private readonly source: Source) {}

  idOf(text: string, line: number): number {
    return this.ids.get(text) ?? this.add(text, line);
  }

  mark(id: number, role: "src" | "dst"): void {
    this.seen[role][id] = 1;
  }

  /** The nodes that no row has as its sender, or as its receiver, in natural order. */
  neverAs(role: "src" | "dst"): string[] {
    return this.names.filter((_, id) => !this.seen[role][id]).sort(compareNames);
  }

  /** The places, in natural order, of the nodes that no row has as its receiver. */
  neverReceivers(): number[] {
    return this.sorted().place.filter((_, id) => !this.seen.dst[id]);
  }

  lineOf(name: string): number {
    return this.lines[this.names.indexOf(name)];
  }

  /** The names in natural order, and the place in it of each id. */
  sorted(): { nodes: string[]; place: number[] } {
    const nodes = this.names.toSorted(compareNames);
    return { nodes, place: this.names.map((name) => nodes.indexOf(name)) };
  }

  /** Names that were probably meant to be the same. */
  warnings(): string[] {
    const seen = new Map<string, string>();
    for (const name of this.names) {
      const plain = name
        .normalize("NFKC")
        .toLowerCase()
        .replace(/^0*(\d+)([.,]0+)?$/, "$1")
        .replace(/[\s\p{Cf}\p{Cc}]|\.$/gu, "");
      if (seen.has(plain))
        return [
          `${this.source.name}: "${seen.get(plain)}" and "${name}" look alike, and count as two nodes`,
        ];
      seen.set(plain, name);
    }
    return [];
  }

  private add(text: string, line: number): number {
    const { names, source } = this;
    if (text.length > MAX_NAME_CHARACTERS)
      throw source.error(line, `a name is over the limit of ${MAX_NAME_CHARACTERS} characters`);
    if (text.includes("\0")) throw source.error(line, "a name holds binary data (a NUL byte)");
    if (CELL_ERROR.test(text))
      throw source.error(line, `${text} is a spreadsheet's error, not a name`);
    const name = parseName(text);
    const id = names.includes(name) ? names.indexOf(name) : names.push(name) - 1;
    if (names.length > MAX_NODES)
      throw source.error(
        line,
        `the trace is over the limit of ${MAX_NODES.toLocaleString("en")} nodes`,
      );
    this.lines[id] ??= line;
    if (this.ids.size < MAX_SPELLINGS) this.ids.set(text, id);
    return id;
  }
}
