/** `round,src,dst` rows, each saying that dst heard src. */
import { fileError } from "../errors.js";
import { addEdge, silentGraphs } from "../model/graphs.js";
import { compareNames, MAX_NODES, maxRounds, traceOf, type Trace } from "../model/trace.js";
import type { Source } from "./source.js";

export async function readEdgeList(source: Source): Promise<Trace> {
  const ids = new Map<string, number>();
  const rows: number[] = [];
  let [line, first, last] = [0, Infinity, -Infinity];
  const idOf = (name: string): number => {
    if (!ids.has(name)) ids.set(name, ids.size);
    if (ids.size > MAX_NODES) throw fileError(source.name, line, `more than ${MAX_NODES} nodes`);
    return ids.get(name) as number;
  };
  const add = (text: string): void => {
    line++;
    if (text.trim() === "" || text === "round,src,dst") return;
    const [round, src, dst] = text.split(",");
    if (!/^\d+$/.test(round) || !src || !dst)
      throw fileError(source.name, line, "expected round,src,dst");
    rows.push(Number(round), idOf(src), idOf(dst));
    first = Math.min(first, Number(round));
    last = Math.max(last, Number(round));
    if (last - first >= maxRounds(ids.size))
      throw fileError(source.name, line, `the trace spans more than ${maxRounds(ids.size)} rounds`);
  };
  for await (const lines of source.lines()) lines.forEach(add);
  add(source.unterminated());
  if (rows.length === 0) throw fileError(source.name, null, "the trace has no rounds");

  const nodes = [...ids.keys()].sort(compareNames);
  const place = [...ids.keys()].map((name) => nodes.indexOf(name));
  const graphs = silentGraphs(nodes.length, last - first + 1);
  for (let at = 0; at < rows.length; at += 3)
    addEdge(graphs, rows[at] - first, place[rows[at + 1]], place[rows[at + 2]]);
  return traceOf(graphs, { nodes, firstRound: first, origin: "measured" });
}
