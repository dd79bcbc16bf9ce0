/** Puts a bundle on one board, in an order that leaves either all of it or no program at all. */
import { LogFile } from "../../../firmware/log/stored.js";
import { ID_FILE } from "../../../firmware/platform.js";
import { storedBytes } from "../../project/storage-size.js";
import { count } from "../../words.js";
import type { BuiltFirmware } from "../../bundle/build.js";
import { uncaught, withStorage, type Remote } from "../console/commands.js";
import { askNode, BOOT_FILE, LOADER, PROGRAM_FILE, SAVED_FILES } from "../console/inspect.js";
import type { Inspection, RunningNode } from "../console/inspect.js";
import { checksumOf } from "../console/lines.js";
import { BoardError, boardFault } from "../console/ports.js";

/** The loader, the roster id, and the marks with room to rewrite them. */
const SMALL_FILES_BYTES = 1024;
const COMPACT_MS = 20_000;
const WRITE_MS = 1000;
const UPLOADS = 3;

export type FlashStage =
  "connecting" | "stopping" | "uploading" | "verifying" | "starting" | "done" | "failed";

export interface Installation {
  firmware: BuiltFirmware;
  logBytes: number;
  /** Replace a saved program that is not Rootlock. */
  force: boolean;
  eraseLog: boolean;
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

export async function install(
  remote: Remote,
  id: number,
  installation: Installation,
  report: (stage: FlashStage, share: number) => void,
): Promise<RunningNode> {
  const { code, settings } = installation.firmware;
  report("stopping", 0);
  // Stopping a node writes out the rounds that its log still holds in memory.
  const stop = "(()=>{try{rootlock.stop()}catch(e){}})()";
  try {
    await remote.ask(withStorage(`${stop},${erasing(SAVED_FILES)},reset()`), COMPACT_MS);
    await uploadVerified(remote, id, installation, report);
  } catch (error) {
    throw new BoardError(`${boardFault(error)}; no partial program will run, so flash it again`);
  }
  const loader = `s.write("${BOOT_FILE}",'${LOADER}'),E.CRC32(s.read("${BOOT_FILE}"))`;
  if ((await remote.ask(withStorage(loader), WRITE_MS)) !== checksumOf(LOADER))
    throw new BoardError(`${BOOT_FILE} does not read back as it was written`);

  report("starting", 1);
  const thrown = (await remote.restart()).map(uncaught).find(Boolean);
  if (thrown) throw new BoardError(`the firmware threw at boot: ${thrown}`);
  const node = await askNode(remote);
  if (node?.status.id !== id || node.status.network.fingerprint !== settings.fingerprint)
    throw new BoardError(
      `all ${count(code.length, "byte")} are on the board, but the node did not announce itself`,
    );
  return node;
}

function erasing(files: string[]): string {
  return `${JSON.stringify(files)}.forEach(f=>s.erase(f))`;
}

async function uploadVerified(
  remote: Remote,
  id: number,
  { firmware: { code }, logBytes, eraseLog }: Installation,
  report: (stage: FlashStage, share: number) => void,
): Promise<void> {
  // Compacting takes seconds, which no chunk should have to wait for.
  const compact = `s.getFree()<${code.length + logBytes + SMALL_FILES_BYTES}&&s.compact()`;
  const erase = erasing(eraseLog ? [PROGRAM_FILE, LogFile.Name] : [PROGRAM_FILE]);
  for (let attempt = 0; attempt < UPLOADS; attempt++) {
    await remote.ask(withStorage(`${erase},${compact},s.write("${ID_FILE}","${id}")`), COMPACT_MS);
    await remote.upload(PROGRAM_FILE, code, (share) => report("uploading", share));
    report("verifying", 1);
    const checksum = await remote.ask(
      withStorage(`E.CRC32(s.read("${PROGRAM_FILE}")||"")`),
      WRITE_MS,
    );
    if (checksum === checksumOf(code)) return;
  }
  throw new BoardError(
    `the bundle's checksum on the board was wrong after each of ${UPLOADS} uploads`,
  );
}
