/** Puts a bundle on one board, in an order that leaves either all of it or no program at all. */
import { LogFile } from "../../../firmware/log/stored.js";
import { ID_FILE, KeyFile } from "../../../firmware/board/platform.js";
import { SMALL_FILES_BYTES, storedBytes } from "../../project/storage-size.js";
import { count } from "../../words.js";
import type { BuiltFirmware } from "../../bundle/build.js";
import { STORAGE_MS, uncaught, withStorage, type Remote } from "../console/commands.js";
import { BOOT_FILE, PROGRAM_FILE, SAVED_FILES } from "../console/files.js";
import { askNode, holds, type Inspection, type RunningNode } from "../console/inspect.js";
import { parseLine } from "../console/lines.js";
import { BoardError, boardFault } from "../console/ports.js";
import type { FlashStage } from "./flash-options.js";

const UPLOADS = 3;

type Report = (stage: FlashStage, share: number) => void;
type StartedNode = Pick<RunningNode, "status" | "lastFault">;

export interface Installation {
  firmware: BuiltFirmware;
  loader: string;
  /** What the key's file is to hold, if the network has a key. */
  key?: string;
  logBytes: number;
  /** Replace a saved program that is not Rootlock. */
  force: boolean;
  eraseLog: boolean;
}

/** What else is to be done while no node can run. */
export interface Interlude {
  /** The old node has stopped. Returns other files to replace by name, or with undefined to erase. */
  whenStopped(): Promise<Record<string, string | undefined>>;
  /** All is on the board but the loader. */
  whenWhole(): Promise<void>;
}

function neededBytes({ hasLog }: Inspection, { firmware, logBytes }: Installation): number {
  const newLogBytes = hasLog || logBytes === 0 ? 0 : storedBytes(logBytes);
  return storedBytes(firmware.code.length) + SMALL_FILES_BYTES + newLogBytes;
}

/** Throws, with the board still untouched, if the installation must not or cannot go ahead. */
export function checkInstallable(board: Inspection, installation: Installation): void {
  if (board.foreignFiles.length > 0 && !installation.force)
    throw new BoardError(
      `it holds another program (${board.foreignFiles.join(", ")}); --force replaces it`,
    );
  const needed = neededBytes(board, installation);
  // How much an erased log gives back shows only afterwards.
  if (needed <= board.roomBytes || (board.hasLog && installation.eraseLog)) return;
  const remedy = board.hasLog ? "collect its log and flash with --erase-log" : "lower logKb";
  throw new BoardError(
    `Storage is full: this needs ${count(needed, "byte")} and there is room for ${board.roomBytes.toLocaleString("en")}; erase other files, or ${remedy}`,
  );
}

/**
 * Files that are right already stay. The others are erased together, and one compaction then takes
 * all the trash, so that the node starts with none. Returns whether the bundle had to be sent.
 */
export async function install(
  remote: Remote,
  id: number,
  { firmware, loader, key, eraseLog }: Installation,
  report: Report,
  interlude?: Interlude,
): Promise<boolean> {
  report("stopping", 0);
  const files = new Map<string, string>([
    [PROGRAM_FILE, firmware.code],
    [ID_FILE, String(id)],
    ...(key === undefined ? [] : [[KeyFile.Name, key] as const]),
    [BOOT_FILE, loader],
  ]);
  const right = await holds(remote, files);
  // No loader is left to start a node whose files are not all there.
  const kept = right.length === files.size ? right : right.filter((file) => file !== BOOT_FILE);
  const erased = SAVED_FILES.concat(PROGRAM_FILE, ID_FILE, KeyFile.Name)
    .filter((file) => !kept.includes(file))
    .concat(eraseLog ? [LogFile.Name] : []);
  // Stopping a node writes out the rounds that its log still holds in memory.
  const stop = "(()=>{try{rootlock.stop()}catch(e){}})()";
  try {
    await remote.ask(withStorage(`${stop},${erasing(erased)},reset()`), STORAGE_MS);
    await replace(remote, (await interlude?.whenStopped()) ?? {});
    for (const [file, text] of files) {
      if (file === BOOT_FILE) await interlude?.whenWhole();
      if (!kept.includes(file)) await writeVerified(remote, file, text, report);
    }
  } catch (error) {
    throw new BoardError(`${boardFault(error)}; no partial program will run, so flash it again`);
  }
  return !kept.includes(PROGRAM_FILE);
}

/** The compaction comes last, so that a file is missing only for a moment. */
async function replace(remote: Remote, files: Record<string, string | undefined>): Promise<void> {
  const names = Object.keys(files);
  const written = names.filter((name) => files[name] !== undefined);
  if (written.length === 0) return compact(remote, names);
  await remote.ask(withStorage(erasing(names)));
  for (const name of written) await writeVerified(remote, name, files[name] as string, () => {});
  await compact(remote, []);
}

function erasing(files: string[]): string {
  return `${JSON.stringify(files)}.forEach(f=>s.erase(f))`;
}

/** Compacting takes seconds, which no chunk should have to wait for. */
async function compact(remote: Remote, erased: string[]): Promise<void> {
  await remote.ask(
    withStorage(`${erasing(erased)},s.getStats().trashBytes&&s.compact()`),
    STORAGE_MS,
  );
}

async function writeVerified(
  remote: Remote,
  file: string,
  text: string,
  report: Report,
): Promise<void> {
  // A short file that is no secret goes with the command that checks it, which spares a connection.
  const inline = file === ID_FILE || file === BOOT_FILE;
  const write = inline ? `s.write("${file}",${JSON.stringify(text)})` : undefined;
  for (let attempt = 0; attempt < UPLOADS; attempt++) {
    if (file === KeyFile.Name) await uploadKey(remote, text);
    else if (!inline) {
      await remote.upload(file, text, (share) => report("uploading", share));
      report("verifying", 1);
    }
    if ((await holds(remote, new Map([[file, text]]), write)).length > 0) return;
    await compact(remote, [file]);
  }
  throw new BoardError(
    `${file}'s checksum on the board was wrong after each of ${UPLOADS} uploads`,
  );
}

async function uploadKey(remote: Remote, text: string): Promise<void> {
  try {
    await remote.upload(KeyFile.Name, text, () => undefined);
  } catch (error) {
    // The cause is not passed on, since a board's complaint can quote the line that it was sent.
    boardFault(error);
    throw new BoardError("the key could not be written");
  }
}

/** `shutOut` says that the node will shut the console by which it is reached. */
export async function start(
  remote: Remote,
  id: number,
  { firmware: { code, settings } }: Installation,
  shutOut: boolean,
): Promise<StartedNode> {
  const printed = await remote.restart(shutOut);
  const thrown = printed.map(uncaught).find(Boolean);
  if (thrown) throw new BoardError(`the firmware threw at boot: ${thrown}`);
  const node = shutOut ? announced(printed) : await askNode(remote);
  if (node?.status.id === id && node.status.network.fingerprint === settings.fingerprint)
    return node;
  const fault = lastFaultIn(printed);
  throw new BoardError(
    `all ${count(code.length, "byte")} are on the board, but the node did not announce itself${fault ? `: ${fault}` : ""}`,
  );
}

function announced(printed: string[]): StartedNode | undefined {
  const status = printed.map(parseLine).find((report) => report?.kind === "status");
  const lastFault = lastFaultIn(printed);
  // The firmware prints its status either way.
  return status && !lastFault?.startsWith("the node did not start")
    ? { status, lastFault }
    : undefined;
}

function lastFaultIn(printed: string[]): string | null {
  return printed.map(parseLine).findLast((report) => report?.kind === "fault")?.message ?? null;
}
