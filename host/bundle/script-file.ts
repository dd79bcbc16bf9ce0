/** Reads JavaScript that is run as it stands: an Espruino module, or a stand-in for hardware. */
import { compileFunction } from "node:vm";
import { fileError } from "../errors.js";
import { looksBinary } from "../trace/text/encoding.js";
import { Source } from "../trace/text/source.js";

/** More than the largest board's Storage. */
const MOST_CHARACTERS = 1 << 20;

/** With every line end as LF. A file that does not parse is refused. Nothing in it is run. */
export async function readScript(path: string): Promise<string> {
  const text = await Source.use(path, undefined, async (source) => {
    if (looksBinary(source.head.join("\n")))
      throw source.error(null, "the file is binary, not JavaScript");
    let text = "";
    for await (const lines of source.lines()) {
      text += lines.map((line) => `${line}\n`).join("");
      if (text.length > MOST_CHARACTERS) throw source.error(null, "the file is over 1 MB");
    }
    return (text + source.unterminated()).replace(/^\ufeff/, "");
  });
  if (text.trim() === "") throw fileError(path, null, "the file is empty");
  if (/^\s*</.test(text))
    throw fileError(path, 1, "this is a web page, not JavaScript; download the raw file");
  try {
    compileFunction(text, [], { filename: "script" });
  } catch (error) {
    const { message, stack = "" } = error as Error;
    throw fileError(path, Number(/^script:(\d+)/.exec(stack)?.[1]) || null, message);
  }
  return text;
}
