/** The one place that turns a file or standard input into lines of text. */
import { fileError, type InputError } from "../errors.js";
import { count } from "../words.js";
import { openBytes, type Bytes } from "./bytes.js";
import { decoderFor, LINE_END, type Decoder } from "./encoding.js";
import { checkLines, MAX_LINE_CHARACTERS } from "./limits.js";

export class Source {
  /** The first lines, to recognise the format by. */
  readonly head: string[];
  private readonly decoder: Decoder;
  private rest = "";
  private lineCount = 0;

  private constructor(
    readonly name: string,
    private readonly bytes: Bytes,
    encoding?: string,
  ) {
    this.decoder = decoderFor(name, bytes.head, encoding);
    const ahead = decoderFor(name, bytes.head, encoding);
    this.head = (ahead.write(bytes.head) + ahead.end()).split(LINE_END);
    if (!bytes.whole && this.head.length > 1) this.head.pop();
  }

  /** Opens a file, or standard input for "-", for as long as `read` takes. */
  static async use<T>(
    path: string,
    encoding: string | undefined,
    read: (source: Source) => Promise<T>,
  ): Promise<T> {
    const name = path === "-" ? "standard input" : path;
    const bytes = await openBytes(path, name);
    try {
      return await read(new Source(name, bytes, encoding));
    } finally {
      bytes.close();
    }
  }

  /** The lines that have a line end, without it, in batches. It can be run through once. */
  async *lines(): AsyncGenerator<string[]> {
    let afterReturn = false;
    for await (const chunk of this.bytes.chunks) {
      const text = this.decoder.write(chunk);
      if (text === "") continue;
      // A chunk can end between the two halves of CR LF.
      const fresh = afterReturn && text[0] === "\n" ? text.slice(1) : text;
      afterReturn = text.endsWith("\r");
      const batch = (this.rest + fresh).split(fresh.includes("\r") ? LINE_END : "\n");
      const long = batch.findIndex((line) => line.length > MAX_LINE_CHARACTERS);
      if (long >= 0) throw this.lineTooLong(this.lineCount + long + 1);
      this.rest = batch.pop() as string;
      checkLines(this.name, (this.lineCount += batch.length));
      yield batch;
    }
  }

  /** After `lines`: what followed the last line end. */
  unterminated(): string {
    this.rest += this.decoder.end();
    if (this.rest.length > MAX_LINE_CHARACTERS) throw this.lineTooLong(this.lineCount + 1);
    return this.rest;
  }

  /** Throws if the head is too short to recognise because of a cut, or of a line without end. */
  checkHead(): void {
    const { cut, whole } = this.bytes;
    if (cut) throw cut;
    if (!whole && this.head.length === 1)
      throw this.error(1, "the first line is too long to be a header or a row");
  }

  /** About the text that has been read so far. */
  warnings(): string[] {
    if (this.guessedLine === undefined) return [];
    const word = /[\w-]{0,20}[^\0-~][^\s,;"]{0,20}/.exec(this.guessedLine)?.[0];
    return [
      `${this.name}: the file is not UTF-8, and was read as Windows-1252; if "${word}" is wrong, name the code page with --encoding`,
    ];
  }

  /** The first line so far that was not UTF-8. */
  get guessedLine(): string | undefined {
    return this.decoder.guessed;
  }

  error(line: number | null, cause: string): InputError {
    return fileError(this.name, line, cause);
  }

  private lineTooLong(line: number): InputError {
    const limit = count(MAX_LINE_CHARACTERS, "character");
    return this.error(line, `the line is over the limit of ${limit}`);
  }
}
