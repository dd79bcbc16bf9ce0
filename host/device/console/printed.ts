/** Tells what an application has printed from all else that a console sends. */
import { BUSY, REPLY } from "./commands.js";

/** Espruino wipes its prompt off the line before it prints there. */
const WIPE = "\x1b[J";
/** What is left of a node's report that was damaged on the way. */
const REPORT = /^RL\d+ [a-z] -?\d+ /;
const UTF8 = new TextDecoder("utf-8", { fatal: true });

export class PrintedText {
  private afterReply = false;

  /** Takes every line, in order, with a character for each byte. Undefined if it is no print. */
  of(line: string): string | undefined {
    const wiped = line.lastIndexOf(WIPE);
    let text = line.slice(wiped < 0 ? 0 : wiped + WIPE.length).replace(/^\r+|\r+$/g, "");
    // A console that does not wipe leaves its prompt there after a command.
    if (wiped < 0 && this.afterReply) text = text.replace(/^>+/, "");
    this.afterReply = line.includes(REPLY);
    if (this.afterReply || text === "" || text.endsWith(BUSY) || REPORT.test(text))
      return undefined;
    try {
      return UTF8.decode(Buffer.from(text, "latin1"));
    } catch {
      // Espruino's strings are bytes, and its own for a degree sign is Latin-1's.
      return text;
    }
  }
}
