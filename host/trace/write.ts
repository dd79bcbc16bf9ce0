import { open, rename, rm, stat } from "node:fs/promises";
import { explainFileError } from "../errors.js";
import type { Trace } from "../model/trace.js";
import { formatTrace } from "./native-writer.js";

const BATCH_CHARACTERS = 1 << 16;

/** Writes text so that `path` holds either what it held before or all of the new text, on disk. */
export async function writeWhole(path: string, pieces: Iterable<string>): Promise<void> {
  // A device or a pipe cannot be replaced, only written to.
  const replace = (await stat(path).catch(() => null))?.isFile() ?? true;
  const target = replace ? `${path}.${process.pid}.tmp` : path;
  try {
    const file = await open(target, "w");
    try {
      let batch = "";
      for (const piece of pieces) {
        batch += piece;
        if (batch.length < BATCH_CHARACTERS) continue;
        await file.writeFile(batch);
        batch = "";
      }
      await file.writeFile(batch);
      if (replace) await file.sync();
    } finally {
      await file.close();
    }
    if (replace) await rename(target, path);
  } catch (error) {
    if (replace) await rm(target, { force: true }).catch(() => undefined);
    throw explainFileError(path, error);
  }
}

/** Writes a trace in our own format. */
export function writeTrace(path: string, trace: Trace): Promise<void> {
  return writeWhole(path, formatTrace(trace));
}
