/** Fetches a board's log, which its node may be adding to all the while. */
import { LogBytes, LogFile } from "../../../firmware/log/stored.js";
import type { BoardConsole } from "../console/console.js";
import { reachesEnd } from "./stored-log.js";

export function writtenBytes(bytes: Uint8Array): number {
  return bytes.findLastIndex((byte) => byte !== 0xff) + 1;
}

export async function downloadLog(
  board: Pick<BoardConsole, "read">,
  onProgress: (bytes: number) => void,
): Promise<Buffer> {
  let bytes = Buffer.alloc(0);
  while (!reachesEnd(bytes) && bytes.length < LogBytes.Most) {
    const chunk = await board.read(LogFile.Name, bytes.length);
    if (chunk.length === 0) break;
    // What was still erased at the last read may have been written since, if anything follows it.
    let at = writtenBytes(chunk) > 0 ? writtenBytes(bytes) : bytes.length;
    while (at < bytes.length) {
      const again = await board.read(LogFile.Name, at);
      if (again.length === 0) break;
      at += again.copy(bytes, at);
    }
    bytes = Buffer.concat([bytes, chunk]);
    onProgress(bytes.length);
  }
  return bytes;
}
