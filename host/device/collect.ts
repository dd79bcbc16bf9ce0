/** `rootlock collect`: the logs in the boards' Storage, as a trace or added to one. */
import { existsSync } from "node:fs";
import { open, stat } from "node:fs/promises";
import { dirname, format, parse } from "node:path";
import { LogBytes, LogFile } from "../../firmware/log/stored.js";
import { fileError, InputError } from "../errors.js";
import { isKnown, unknownNodes } from "../model/graphs.js";
import type { Origin, Trace } from "../model/trace.js";
import { readTrace } from "../trace/read.js";
import { writeTrace } from "../trace/write.js";
import { count } from "../words.js";
import { baudInFolder } from "./baud.js";
import { collectedFrom, Collection } from "./collection.js";
import { withStorage } from "./commands.js";
import { BoardConsole } from "./console.js";
import { askOrigin } from "./inspect.js";
import { networkTag, type Network } from "./lines.js";
import { blockBytes } from "./log-size.js";
import type { PortOptions } from "./port-options.js";
import { BoardError, boardFault, choosePorts } from "./ports.js";
import { parseStoredLog, reachesEnd, type LogSection } from "./stored-log.js";
import { checkWritable } from "./trace-file.js";

/** Making a new log may have to compact Storage first. */
const STORAGE_MS = 20_000;

export interface CollectOptions extends PortOptions {
  /** The trace to write. If `collect` wrote it before, the logs are merged into it. */
  out: string;
  /** Erase each board's log once it is on disk. */
  erase?: boolean;
  /** Replace `out` if it exists, instead of merging. */
  force?: boolean;
  onProgress?(progress: { port: string; bytes: number }): void;
}

export interface CollectedBoard {
  port: string;
  ok: boolean;
  node: string | null;
  /** Rounds that its log gave. */
  rounds: number;
  /** The log has no room for more, so later rounds are missing from it. */
  full: boolean;
  erased: boolean;
  error: string | null;
}

export interface CollectedTrace {
  out: string;
  nodes: string[];
  rounds: number;
  /** Nodes of which the trace has no row yet. */
  missingNodes: string[];
  /** The longest run of rounds in which every row is known. */
  complete: { from: number; to: number } | null;
}

export interface CollectResult {
  /** Every board was read, and there is a trace. */
  ok: boolean;
  boards: CollectedBoard[];
  /** `out`, and a file beside it for each other set of settings that the logs were made with. */
  traces: CollectedTrace[];
  warnings: string[];
}

interface Source {
  result: CollectedBoard;
  /** Set once the board has answered. */
  board?: BoardConsole;
  origin?: Origin;
  sections: LogSection[];
}

export async function collect(options: CollectOptions): Promise<CollectResult> {
  const { out, erase = false, force = false } = options;
  checkWritable(out);
  if (erase && existsSync(out) && !(await stat(out)).isFile())
    throw fileError(out, null, "--erase needs a file on disk to write to");
  const before = force ? null : await readCollected(out);
  const ports = await choosePorts(options);
  const baud = options.baud ?? (await baudInFolder());
  const warnings: string[] = [...(before?.warnings ?? [])];
  const sources = ports.map((port): Source => {
    const result = {
      port,
      ok: false,
      node: null,
      rounds: 0,
      full: false,
      erased: false,
      error: null,
    };
    return { result, sections: [] };
  });
  const each = (work: (source: Source) => Promise<unknown>): Promise<unknown> =>
    Promise.all(
      sources.map((source) =>
        work(source).catch((error: unknown) => {
          source.result.error ??= boardFault(error);
          source.result.ok = false;
        }),
      ),
    );

  let traces: CollectedTrace[];
  try {
    await each((source) => readLog(source, baud, options, warnings));
    traces = await save(sources, out, before, force, warnings);
    if (erase) await each(eraseLog);
  } finally {
    if (erase) await each(async ({ board }) => board && keepLog(board, true));
    await each(async ({ board }) => board?.close());
  }
  const boards = sources.map(({ result }) => result);
  return { ok: traces.length > 0 && boards.every(({ ok }) => ok), boards, traces, warnings };
}

async function readCollected(path: string): Promise<Trace | null> {
  if (!existsSync(path)) return null;
  const refusal = (cause: string): InputError =>
    fileError(
      path,
      null,
      `already exists, and ${cause}; choose another name, or --force replaces it`,
    );
  if (!(await stat(path)).isFile()) throw refusal("is not a plain file");
  const trace = await readTrace(path).catch((error: unknown) => {
    throw error instanceof InputError ? refusal(`cannot be added to (${error.message})`) : error;
  });
  if (!collectedFrom(trace)) throw refusal("is not from `rootlock collect`");
  return trace;
}

/** Either way, a node that is running first writes out the rounds that it holds in memory. */
function keepLog(board: BoardConsole, keep: boolean): Promise<unknown> {
  return board.ask(`global.rootlock&&rootlock.node&&rootlock.keepLog(${keep})`, STORAGE_MS);
}

async function readLog(
  source: Source,
  baud: number,
  options: CollectOptions,
  warnings: string[],
): Promise<void> {
  const { result } = source;
  const { port } = result;
  const board = await BoardConsole.open(port, { baud });
  try {
    source.origin = await askOrigin(board);
  } catch (error) {
    await board.close();
    throw error;
  }
  source.board = board;
  // A log that is to be erased must not grow after it has been read.
  await keepLog(board, !options.erase);
  let bytes = Buffer.alloc(0);
  for (let more = true; more && !reachesEnd(bytes) && bytes.length < LogBytes.Most;) {
    const chunk = await board.read(LogFile.Name, bytes.length);
    bytes = Buffer.concat([bytes, chunk]);
    more = chunk.length > 0;
    options.onProgress?.({ port, bytes: bytes.length });
  }
  if (bytes.length === 0)
    throw new BoardError("it has no log; flash it with a logKb that is not 0");

  const { sections, damagedBytes } = parseStoredLog(bytes);
  const status = sections.at(-1)?.status;
  source.sections = sections;
  result.ok = true;
  if (damagedBytes > 0)
    warnings.push(
      `${port}: ${count(damagedBytes, "byte")} of its log are damaged, as by a loss of power, and their rounds are unknown`,
    );
  if (!status) return;
  const { nodes } = status.network;
  result.node = nodes[status.id];
  result.full =
    bytes.length - 1 - bytes.findLastIndex((byte) => byte !== 0xff) < blockBytes(nodes.length);
  const faults = sections.flatMap(({ entries }) =>
    entries.flatMap((entry) => (entry.kind === "fault" ? [entry.message] : [])),
  );
  for (const fault of new Set(faults)) warnings.push(`node ${result.node} logged: ${fault}`);
}

async function eraseLog({ result, board }: Source): Promise<void> {
  if (!result.ok || !board) return;
  await board.ask(withStorage(`s.erase("${LogFile.Name}")`), STORAGE_MS);
  result.erased = true;
}

/** Rounds made with different settings do not belong in one trace. The newest go to `out`. */
async function save(
  sources: Source[],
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
