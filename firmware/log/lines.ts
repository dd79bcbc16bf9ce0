/**
 * The lines that a node prints, and keeps in its log. docs/reference/formats.md lays them down.
 *
 *     RL1 <kind> <roster id> <fields…> <checksum>
 */
import type { Crc32 } from "../board/platform.js";

export const enum Line {
  /** The format and its version. */
  Start = "RL1 ",
  /** Of the CRC-32 of all that comes before the last space. */
  ChecksumMask = 0xffffff,
}

export const enum LineKind {
  /** networkId fingerprint nodeCount diameter instanceRounds roundMs survey upRounds names */
  Status = "s",
  /** reference round set */
  Heard = "h",
  /** reference round set,set,… */
  Relayed = "r",
  /** reference round firstRound value */
  Outcome = "o",
  /** reference round instance value: under `quorum`, whose instances have numbers of their own */
  Decision = "d",
  /** reference round version members blank last step,step,…: a record of `state`; reference is -1 at boot */
  Record = "v",
  /** The bytes of a report that is new to this node, in base64. */
  NodeReport = "n",
  /** The message as a JSON string. */
  Fault = "f",
}

export function formatLine(crc32: Crc32, fields: (string | number)[]): string {
  const text = Line.Start + fields.join(" ");
  return text + " " + (crc32(text) & Line.ChecksumMask);
}
