/** The one place that turns a file or standard input into lines of text. */
import { fileError, type InputError } from "../../errors.js";
import { count } from "../../words.js";
import { openBytes, type Bytes } from "./bytes.js";
import { decoderFor, LINE_END, type Decoder } from "./encoding.js";
import { checkLines, MAX_LINE_CHARACTERS } from "./limits.js";

/** At the edge of a field. Within one, a NUL may stand where something was lost. */
const STRAY_NULS = /(?<=^|[,;|\s])\0+|(?<!\0)\0+(?=$|[,;|\s])/g;

function nameOf(path: string): string {
  return path === "-" ? "standard input" : path;
}

export class Source {
  readonly name: string;
  /** The text that the file begins with. */
  readonly rawHead: string;
  /** The first lines, to recognise the format by. */
  head: string[];
  private readonly decoder: Decoder;
  private rest = "";
  private lineCount = 0;
  private dropsNuls = false;
  private firstNulLine?: number;

  private constructor(
    readonly path: string,
    private readonly bytes: Bytes,
    encoding?: string,
  ) {
    const name = (this.name = nameOf(path));
    this.decoder = decoderFor(name, bytes.head, encoding);
    const ahead = decoderFor(name, bytes.head, encoding);
    this.rawHead = ahead.write(bytes.head) + ahead.end();
    this.head = this.rawHead.split(LINE_END);
    if (!bytes.whole && this.head.length > 1) this.head.pop();
  }

  /** Opens a file, or standard input for "-", for as long as `read` takes. */
  static async use<T>(
    path: string,
    encoding: string | undefined,
    read: (source: Source) => Promise<T>,
  ): Promise<T> {
    const bytes = await openBytes(path, nameOf(path));
    try {
      return await read(new Source(path, bytes, encoding));
    } finally {
      bytes.close();
    }
  }

  /** Whether `head` is the whole file. */
  get isAllHead(): boolean {
    return this.bytes.whole;
  }

  /** From now on, the NULs that a serial line leaves between fields are taken out. */
  dropStrayNuls(): void {
    this.dropsNuls = true;
    this.head = this.head.map((line) => line.replace(STRAY_NULS, ""));
  }

  private withoutNuls(text: string, line: number): string {
    if (!this.dropsNuls || !text.includes("\0")) return text;
    this.firstNulLine ??= line;
    return text.replace(STRAY_NULS, "");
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
      const first = this.lineCount + 1;
      checkLines(this.name, (this.lineCount += batch.length));
      yield batch.map((line, at) => this.withoutNuls(line, first + at));
    }
  }

  /** After `lines`: what followed the last line end. */
  unterminated(): string {
    this.rest += this.decoder.end();
    if (this.rest.length > MAX_LINE_CHARACTERS) throw this.lineTooLong(this.lineCount + 1);
    return this.withoutNuls(this.rest, this.lineCount + 1);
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
    const nuls = this.firstNulLine
      ? [`${this.name}:${this.firstNulLine}: left out NUL bytes, from here on`]
      : [];
    if (this.guessedLine === undefined) return nuls;
    const word = /[\w-]{0,20}[^\0-~][^\s,;"]{0,20}/.exec(this.guessedLine)?.[0];
    return [
      ...nuls,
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
