/** Turns the logs that were read into traces on disk, merging them into any that are there. */
import { existsSync } from "node:fs";
import { open, stat } from "node:fs/promises";
import { dirname, format, parse } from "node:path";
import { fileError, InputError } from "../../errors.js";
import { isKnown, unknownNodes } from "../../model/graphs.js";
import type { Origin, Trace } from "../../model/trace.js";
import { readTraceFor } from "../../trace/read.js";
import { writeTrace } from "../../trace/write.js";
import { count } from "../../words.js";
import { networkTag, type Network } from "../console/lines.js";
import { collectedFrom, Collection } from "./merged-logs.js";
import type { LogSection } from "./stored-log.js";

export interface CollectedTrace {
  out: string;
  nodes: string[];
  rounds: number;
  /** Nodes of which the trace has no row yet. */
  missingNodes: string[];
  /** The longest run of rounds in which every row is known. */
  complete: { from: number; to: number } | null;
}

/** One board's log, and where to count the rounds that it gives. */
export interface ReadLog {
  result: { rounds: number };
  origin?: Origin;
  sections: LogSection[];
}

export async function readCollected(path: string): Promise<Trace | null> {
  if (!existsSync(path)) return null;
  const refusal = (cause: string): InputError =>
    fileError(
      path,
      null,
      `already exists, and ${cause}; choose another name, or --force replaces it`,
    );
  if (!(await stat(path)).isFile()) throw refusal("is not a plain file");
  const trace = await readTraceFor(path, {}, []).catch((error: unknown) => {
    throw error instanceof InputError ? refusal(`cannot be added to (${error.message})`) : error;
  });
  if (!collectedFrom(trace)) throw refusal("is not from `rootlock collect`");
  return trace;
}

/** Rounds made with different settings do not belong in one trace. The newest go to `out`. */
export async function saveLogs(
  sources: ReadLog[],
  out: string,
  before: Trace | null,
  force: boolean,
  warnings: string[],
): Promise<CollectedTrace[]> {
  const networks = new Map<string, Network>();
  for (const { sections } of sources)
    for (const { status } of sections.toReversed())
      networks.set(networkTag(status.network), status.network);
  const simulated = sources.some(({ origin }) => origin === "simulated");
  const traces: CollectedTrace[] = [];
  for (const [tag, network] of networks) {
    const isMain = before ? tag === collectedFrom(before) : traces.length === 0;
    const { dir, name, ext } = parse(out);
    const path = isMain ? out : format({ dir, name: `${name}-${tag}`, ext });
    const earlier = isMain || force ? before : await readCollected(path);
    const collection = new Collection(network);
    if (earlier) merge(collection, earlier, path);
    for (const { result, sections } of sources)
      result.rounds += collection.addLog(
        sections.filter(({ status }) => networkTag(status.network) === tag),
      );
    const { size } = collection.ambiguous;
    if (size > 0)
      warnings.push(
        `${path}: left out ${count(size, "round")} whose numbers the boards have used twice`,
      );
    if (collection.unplacedDecisions > 0)
      warnings.push(
        `${path}: left out ${count(collection.unplacedDecisions, "decision")} from logs that hold no round with those settings`,
      );
    const trace = collection.trace(
      simulated || earlier?.origin === "simulated" ? "simulated" : "measured",
    );
    if (!trace) continue;
    await writeTrace(path, trace);
    await syncFolder(dirname(path));
    if (!isMain) warnings.push(`rounds that were logged with other settings are in ${path}`);
    traces[isMain ? "unshift" : "push"](summary(path, trace));
  }
  return traces;
}

function merge(collection: Collection, trace: Trace, path: string): void {
  const { network } = collection;
  try {
    if (collectedFrom(trace) !== networkTag(network) || trace.nodes.length !== network.nodes.length)
      throw new InputError("it is not of these boards' network, or has been cut down");
    collection.addTrace(trace);
  } catch (error) {
    throw error instanceof InputError
      ? fileError(path, null, `${error.message}; choose another name`)
      : error;
  }
}

/** A file's new name is on disk only once its folder is. Windows cannot open folders, nor needs to. */
async function syncFolder(path: string): Promise<void> {
  const folder = await open(path).catch(() => null);
  await folder?.sync().catch(() => undefined);
  await folder?.close();
}

function summary(out: string, { nodes, graphs, firstRound }: Trace): CollectedTrace {
  const missing = new Set(nodes.keys());
  let complete: CollectedTrace["complete"] = null;
  for (let index = 0, from = 0; index < graphs.rounds; index++) {
    for (const node of missing) if (isKnown(graphs, index, node)) missing.delete(node);
    if (unknownNodes(graphs, index).length > 0) from = index + 1;
    else if (!complete || index - from > complete.to - complete.from)
      complete = { from: firstRound + from, to: firstRound + index };
  }
  return {
    out,
    nodes,
    rounds: graphs.rounds,
    missingNodes: [...missing].map((node) => nodes[node]),
    complete,
  };
}
