/** `rootlock collect`: the logs in the boards' Storage, as a trace or added to one. */
import { existsSync } from "node:fs";
import { stat } from "node:fs/promises";
import { LogFile } from "../../../firmware/log/stored.js";
import { fileError } from "../../errors.js";
import { blockBytes } from "../../project/log-size.js";
import { SMALL_FILES_BYTES } from "../../project/storage-size.js";
import { checkTraceEnding } from "../../trace/write.js";
import { count } from "../../words.js";
import { openConsole } from "../console/baud.js";
import { STORAGE_MS, withStorage } from "../console/commands.js";
import type { BoardConsole } from "../console/console.js";
import { askOrigin } from "../console/inspect.js";
import { askNamedNode } from "../console/named-node.js";
import type { PortOptions } from "../console/port-options.js";
import { BoardError, boardFault, choosePorts } from "../console/ports.js";
import { accessFor, withPresentNames, type Access } from "../console/project.js";
import { readCollected, saveLogs, type CollectedTrace, type ReadLog } from "./collected-traces.js";
import { downloadLog, writtenBytes } from "./download.js";
import { parseStoredLog } from "./stored-log.js";
import { checkWritable } from "./trace-file.js";

const LOG_SIZE = `(s.read("${LogFile.Name}")||"").length`;
/** Firmware that does not name its share took rounds up to here under `quorum`, and else to the end. */
const FORMER_QUORUM_SHARE = 0.75;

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
  /** The log has no room for more rounds, so later ones are missing from it. */
  full: boolean;
  erased: boolean;
  error: string | null;
}

export interface CollectResult {
  /** Every board was read, and there is a trace. */
  ok: boolean;
  boards: CollectedBoard[];
  /** `out`, and a file beside it for each other set of settings that the logs were made with. */
  traces: CollectedTrace[];
  warnings: string[];
}

interface Source extends ReadLog {
  result: CollectedBoard;
  /** Set once the board has answered. */
  board?: BoardConsole;
}

export async function collect(options: CollectOptions): Promise<CollectResult> {
  const { out, erase = false, force = false } = options;
  checkWritable(out);
  checkTraceEnding(out);
  if (erase && existsSync(out) && !(await stat(out)).isFile())
    throw fileError(out, null, "--erase needs a file on disk to write to");
  const before = force ? null : await readCollected(out);
  const ports = await choosePorts(options);
  const access = await accessFor(options);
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
    await each((source) => readLog(source, access, options, warnings));
    traces = await saveLogs(sources, out, before, force, warnings);
    if (erase) await each(eraseLog);
  } finally {
    if (erase) await each(async ({ board }) => board && keepLog(board, true));
    await each(async ({ board }) => board?.close());
  }
  const boards = sources.map(({ result }) => result);
  return { ok: traces.length > 0 && boards.every(({ ok }) => ok), boards, traces, warnings };
}

/** Either way, a node that is running first writes out the rounds that it holds in memory. */
function keepLog(board: BoardConsole, keep: boolean): Promise<unknown> {
  return board.ask(`global.rootlock&&rootlock.node&&rootlock.keepLog(${keep})`, STORAGE_MS);
}

async function readLog(
  source: Source,
  { bauds, project }: Access,
  options: CollectOptions,
  warnings: string[],
): Promise<void> {
  const { result } = source;
  const { port } = result;
  const board = await openConsole(port, bauds);
  try {
    source.origin = await askOrigin(board);
  } catch (error) {
    await board.close();
    throw error;
  }
  source.board = board;
  // A log that is to be erased must not grow after it has been read.
  await keepLog(board, !options.erase);
  const bytes = await downloadLog(board, (bytes) => options.onProgress?.({ port, bytes }));
  if (bytes.length === 0)
    throw new BoardError("it has no log; flash it with a logKb that is not 0");

  const { sections, damagedBytes } = parseStoredLog(bytes);
  const hasRecords = sections.some(({ entries }) => entries.some(({ kind }) => kind === "record"));
  const running = hasRecords ? (await askNamedNode(board, project))?.status.network : undefined;
  for (const section of sections) {
    section.status = withPresentNames(section.status, project);
    const { network } = section.status;
    if (network.fingerprint === running?.fingerprint) network.state = running.state;
  }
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
  const usedBytes = writtenBytes(bytes);
  const room = withStorage(`[${LOG_SIZE},global.rootlock&&rootlock.roundsShare]`);
  const [fileBytes, share] = Object.values(Object(await board.ask(room, STORAGE_MS))).map(Number);
  const roundsShare = share || (status.network.algorithm ? FORMER_QUORUM_SHARE : 1);
  result.full =
    usedBytes >= Math.min(roundsShare * fileBytes, fileBytes - blockBytes(nodes.length) + 1);
  const faults = sections.flatMap(({ entries }) =>
    entries.flatMap((entry) => (entry.kind === "fault" ? [entry.message] : [])),
  );
  for (const fault of new Set(faults)) warnings.push(`node ${result.node} logged: ${fault}`);
}

async function eraseLog({ result, board }: Source): Promise<void> {
  if (!result.ok || !board) return;
  // If the new log would leave next to no room, Storage is better compacted here than in the field.
  const erase = `n=>(s.erase("${LogFile.Name}"),s.getFree()<n+${SMALL_FILES_BYTES}&&s.compact())`;
  await board.ask(withStorage(`(${erase})(${LOG_SIZE})`), STORAGE_MS);
  result.erased = true;
}
