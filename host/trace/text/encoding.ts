/** Turns the bytes of users' files into text, however an editor or a spreadsheet saved them. */
import { isUtf8 } from "node:buffer";
import { TextDecoder } from "node:util";
import { fileError, InputError } from "../../errors.js";
import { MAX_LINE_CHARACTERS } from "./limits.js";

export const LINE_END = /\r\n|\n|\r/;

export interface Decoder {
  /** The text so far. Part of a line may be held back for the next call. */
  write(bytes: Buffer): string;
  end(): string;
  /** The first line that was not UTF-8 and was taken for Windows-1252, as it came out. */
  guessed?: string;
}

const PACKAGES: [RegExp, string][] = [
  [/^PK\p{Cc}{2}/u, "a zip archive or a workbook; unpack it, or save the sheet as CSV"],
  [/^\xd0\xcf.\xe0/, "an Excel workbook; save the sheet as CSV"],
  [/^(BZh\d1AY|\xfd7zXZ|\(\xb5\/\xfd)/, "packed, but not with gzip; unpack it first"],
  [/^(\xff\xfe\0\0|\0\0\xfe\xff)/, "UTF-32; save it as UTF-8"],
];

/** A byte-order mark outranks `encoding`, which outranks UTF-8. */
export function decoderFor(name: string, head: Buffer, encoding?: string): Decoder {
  const start = head.toString("latin1", 0, 8);
  const packaged = PACKAGES.find(([signature]) => signature.test(start));
  if (packaged) throw fileError(name, null, `the file is binary: it is ${packaged[1]}`);
  if (/^(\xff\xfe|([^\0]\0){4})/.test(start)) return declared("utf-16le");
  if (/^(\xfe\xff|(\0[^\0]){4})/.test(start)) return declared("utf-16be");
  return encoding && !start.startsWith("\xef\xbb\xbf") ? declared(encoding) : utf8OrWindows();
}

/**
 * Control characters are allowed in names, and a serial line drops in a NUL now and then. So it
 * takes a great many of them to mean binary, or NULs with as many others as random bytes have.
 */
export function looksBinary(text: string): boolean {
  const others = text.match(/[^\P{Cc}\s\0]/gu)?.length ?? 0;
  const nuls = text.length - text.replaceAll("\0", "").length;
  if (others > 8 + text.length / 4) return true;
  return nuls > 0 && (others > text.length / 25 || nuls > text.length / 3);
}

function declared(encoding: string): Decoder {
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(encoding.replace(/^cp932$/i, "sjis").replace(/^cp949$/i, "euc-kr"));
  } catch {
    throw new InputError(
      `--encoding: there is no encoding ${JSON.stringify(encoding)}; try windows-1250, windows-1251, gbk, shift_jis or euc-kr`,
    );
  }
  return { write: (bytes) => decoder.decode(bytes, { stream: true }), end: () => decoder.decode() };
}

/** Chooses for each run of letters outside ASCII: a file that two programs edited can hold both. */
function utf8OrWindows(): Decoder {
  const windows = declared("windows-1252");
  let held: Buffer = Buffer.alloc(0);

  function decodeLine(latin1: string): string {
    const text = latin1.replace(/[\x80-\xff]+/g, (run) => {
      const bytes = Buffer.from(run, "latin1");
      return isUtf8(bytes) ? bytes.toString() : windows.write(bytes);
    });
    if (!isUtf8(Buffer.from(latin1, "latin1"))) decoder.guessed ??= text;
    return text;
  }

  function release(length: number): string {
    const bytes = held.subarray(0, length);
    held = held.subarray(length);
    return isUtf8(bytes)
      ? bytes.toString()
      : bytes.toString("latin1").replace(/[^\r\n]+/g, decodeLine);
  }

  const decoder: Decoder = {
    write(bytes) {
      held = held.length > 0 ? Buffer.concat([held, bytes]) : bytes;
      const lines = Math.max(held.lastIndexOf(10), held.lastIndexOf(13)) + 1;
      // A line that is sure to be over the limit goes out, for the caller to refuse.
      return release(held.length - lines > 4 * MAX_LINE_CHARACTERS ? held.length : lines);
    },
    end: () => release(held.length),
  };
  return decoder;
}
