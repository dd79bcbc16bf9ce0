import { mkdir, open, realpath, rename, rm, stat } from "node:fs/promises";
import { gzipSync } from "node:zlib";
import { explainFileError, fileError } from "../errors.js";
import type { Trace } from "../model/trace.js";
import { formatDot, formatEdgeList, formatK7 } from "./exports.js";
import { checkTraceEnding, FORMATS, type TraceFormat } from "./formats.js";
import { formatTrace } from "./native/writer.js";

export { checkTraceEnding };

const BATCH_CHARACTERS = 1 << 18;

/** Joins small pieces of text into few large ones. */
export function* batches(pieces: Iterable<string>): Generator<string> {
  let batch = "";
  for (const piece of pieces) {
    batch += piece;
    if (batch.length < BATCH_CHARACTERS) continue;
    yield batch;
    batch = "";
  }
  yield batch;
}

/**
 * Writes text so that `path` holds either what it held before or all of the new text, on disk.
 * A name that ends in `.gz` gets it gzipped.
 */
export async function writeWhole(path: string, pieces: Iterable<string>): Promise<void> {
  // A device or a pipe cannot be replaced, only written to.
  const old = await stat(path).catch(() => null);
  const replace = old?.isFile() ?? true;
  // A symbolic link stays one, and a private file stays private.
  const final = await realpath(path).catch(() => path);
  const target = replace ? `${final}.${process.pid}.tmp` : path;
  try {
    const file = await open(target, "w", old ? old.mode & 0o777 : undefined);
    try {
      // Gzip members that follow one another unpack as one file.
      for (const batch of batches(pieces))
        await file.writeFile(/\.gz$/i.test(path) ? gzipSync(batch) : batch);
      if (replace) await file.sync();
    } finally {
      await file.close();
    }
    if (replace) await rename(target, final);
  } catch (error) {
    if (replace) await rm(target, { force: true }).catch(() => undefined);
    throw explainFileError(path, error);
  }
}

/** Refuses an output that is the input, under whatever name. "-" is standard input. */
export async function refuseOverwrite(
  input: string,
  output: string,
  flag = "--out",
): Promise<void> {
  const [from, to] = await Promise.all(
    [input === "-" ? "/dev/stdin" : input, output].map((path) => stat(path).catch(() => null)),
  );
  if (from?.isFile() && from.dev === to?.dev && from.ino === to.ino)
    throw fileError(output, null, `this is the input file; choose another name for ${flag}`);
}

export async function makeFolder(path: string): Promise<void> {
  await mkdir(path, { recursive: true }).catch((error: unknown) => {
    throw explainFileError(path, error);
  });
}

const WRITERS = { trace: formatTrace, csv: formatEdgeList, k7: formatK7, dot: formatDot };

/** `channel` is what K7's rows are labelled with. */
export function formatAs(trace: Trace, format: TraceFormat, channel?: number): Iterable<string> {
  return WRITERS[format](trace, channel);
}

/**
 * Writes a trace in the format that `path` ends in: `.csv`, `.k7`, `.dot` or `.gv`, and otherwise
 * our own, which alone holds events. An ending of another format, such as `.pcap`, is refused.
 */
export async function writeTrace(path: string, trace: Trace): Promise<void> {
  await writeWhole(path, formatAs(trace, checkTraceEnding(path, FORMATS)));
}
