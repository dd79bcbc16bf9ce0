/** The bytes of a file or of standard input, unpacked if they are gzipped. */
import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { explainFileError, fileError, InputError } from "../../errors.js";
import { checkLines, MAX_LINES, MAX_UNPACKED_BYTES } from "./limits.js";

const HEAD_BYTES = 1 << 16;
/** Deflate packs no tighter than this. */
const MOST_PACKING = 1032;

/** The compressed stream ends early. The bytes before the cut have been delivered. */
export class CutOffError extends InputError {}

type Chunks = AsyncGenerator<Buffer>;

export interface Bytes {
  /** The first 64 KiB or more, unless the file is shorter. */
  head: Buffer;
  /** Whether `head` is all that there is. */
  whole: boolean;
  /** Set if a compressed stream is cut off within `head`. */
  cut?: CutOffError;
  /** Everything, `head` included. */
  chunks: Chunks;
  close(): void;
}

export async function openBytes(path: string, name: string): Promise<Bytes> {
  const file = path === "-" ? null : await stat(path).catch(() => null);
  const size = file?.isFile() ? file.size : 0;
  if (size > MAX_UNPACKED_BYTES) throw tooLarge(name);
  const stream = path === "-" ? process.stdin : createReadStream(path);
  const close = (): void => void stream.destroy();
  try {
    const raw = await peek(readChunks(name, stream));
    const packed = raw.head[0] === 0x1f && raw.head[1] === 0x8b;
    if (size * (packed ? MOST_PACKING : 1) > MAX_LINES) await checkSize(path, packed);
    return { ...(packed ? await peek(readChunks(name, gunzip(raw.chunks))) : raw), close };
  } catch (error) {
    close();
    throw error;
  }
}

function tooLarge(name: string): InputError {
  return fileError(name, null, "the text is over the limit of 1 GiB");
}

/** Counting is many times faster than parsing, so a file that is too large is refused soon. */
async function checkSize(path: string, packed: boolean): Promise<void> {
  const stream = createReadStream(path);
  let lines = 0;
  try {
    for await (const chunk of readChunks(path, packed ? gunzip(stream, 1 << 20) : stream)) {
      for (let at = 0; (at = chunk.indexOf(10, at) + 1);) lines++;
      checkLines(path, lines);
    }
  } catch (error) {
    if (!(error instanceof CutOffError)) throw error;
  }
}

function gunzip(chunks: AsyncIterable<Buffer>, chunkSize = HEAD_BYTES): Readable {
  return pipeline(Readable.from(chunks), createGunzip({ chunkSize }), () => undefined);
}

async function* readChunks(name: string, stream: AsyncIterable<Buffer>): Chunks {
  let bytes = 0;
  try {
    for await (const chunk of stream) {
      if ((bytes += chunk.length) > MAX_UNPACKED_BYTES) throw tooLarge(name);
      yield chunk;
    }
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    if (code === "Z_BUF_ERROR") throw new CutOffError(`${name}: the gzip file is cut off`);
    if (code.startsWith("Z_")) throw fileError(name, null, "the gzip file is damaged");
    throw explainFileError(name, error);
  }
}

/** Reads ahead, and hands back a stream that starts from the beginning again. */
async function peek(source: Chunks): Promise<Omit<Bytes, "close">> {
  let head = Buffer.alloc(0);
  let whole = false;
  let cut: CutOffError | undefined;
  try {
    while (head.length < HEAD_BYTES && !whole) {
      const { done, value } = await source.next();
      if (done) whole = true;
      else head = Buffer.concat([head, value]);
    }
  } catch (error) {
    if (!(error instanceof CutOffError) || head.length === 0) throw error;
    cut = error;
  }
  async function* chunks(): Chunks {
    yield head;
    if (cut) throw cut;
    yield* source;
  }
  return { head, whole, cut, chunks: chunks() };
}
