/** The one place that turns a file or standard input, gzipped or not, into lines of text. */
import { createReadStream } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { explainFileError, fileError, InputError } from "../errors.js";

export const MAX_LINE_CHARACTERS = 1 << 20;
export const MAX_UNPACKED_BYTES = 2 ** 30;
const HEAD_BYTES = 1 << 16;

/** The compressed stream ends early. The lines before the cut have been delivered. */
export class CutOffError extends InputError {}

export interface Source {
  name: string;
  /** The start of the text, to recognise its format by. */
  head: string;
  /** The lines that have a line end, without it, in batches. It can be run through once. */
  lines(): AsyncGenerator<string[]>;
  /** After `lines`: what followed the last line end. */
  unterminated(): string;
}

type Chunks = AsyncGenerator<Buffer>;

/** Opens a file, or standard input for "-". */
export async function openSource(path: string): Promise<Source> {
  const name = path === "-" ? "standard input" : path;
  const raw = await peek(readChunks(name, path === "-" ? process.stdin : createReadStream(path)));
  const gzipped = raw.head[0] === 0x1f && raw.head[1] === 0x8b;
  const { head, chunks } = gzipped ? await peek(readChunks(name, gunzip(raw.chunks))) : raw;
  let rest = "";

  async function* lines(): AsyncGenerator<string[]> {
    const decoder = new TextDecoder();
    let count = 0;
    for await (const chunk of chunks) {
      const batch = (rest + decoder.decode(chunk, { stream: true })).split(/\r?\n/);
      rest = batch.pop() as string;
      count += batch.length;
      yield batch;
      if (rest.length > MAX_LINE_CHARACTERS)
        throw fileError(
          name,
          count + 1,
          `the line is over the limit of ${MAX_LINE_CHARACTERS} characters`,
        );
    }
  }

  return { name, head: new TextDecoder().decode(head), lines, unterminated: () => rest };
}

function gunzip(chunks: Chunks): Readable {
  return pipeline(Readable.from(chunks), createGunzip({ chunkSize: HEAD_BYTES }), () => undefined);
}

async function* readChunks(name: string, stream: AsyncIterable<Buffer>): Chunks {
  let bytes = 0;
  try {
    for await (const chunk of stream) {
      if ((bytes += chunk.length) > MAX_UNPACKED_BYTES)
        throw fileError(name, null, "the text is over the limit of 1 GiB");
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
async function peek(source: Chunks): Promise<{ head: Buffer; chunks: Chunks }> {
  let head = Buffer.alloc(0);
  let cut: CutOffError | undefined;
  try {
    while (head.length < HEAD_BYTES) {
      const { done, value } = await source.next();
      if (done) break;
      head = Buffer.concat([head, value]);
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
  return { head, chunks: chunks() };
}
