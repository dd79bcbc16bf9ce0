/**
 * The log in Storage: one file of a fixed size, filled from the front and never rewritten.
 * docs/reference/formats.md lays it down. After its first word come lines, padded to whole words,
 * and blocks:
 *
 *     word 0      the block's first round
 *     word 1      a decision
 *     byte 8…     the set heard in each of `Block.Rounds` rounds, or 0 if unknown
 *     last word   `Seal` fields, from the lowest bit up. Its top bit is 0, unlike erased flash.
 */
import { nodeSetBytes, nodeSetView } from "../consensus/packing.js";
import type { Crc32, Storage } from "../board/platform.js";

export const enum LogFile {
  Name = "rootlock.log",
  /** The format and its version. */
  Start = "RLG1",
}

export const enum LogBytes {
  Most = 0x100000,
  /** More than any block, so that this many erased bytes in a row are past the end. */
  Blank = 144,
  /** How far back a line is looked for. */
  Recent = 512,
}

export const enum Block {
  Rounds = 32,
  SetsAt = 8,
  /** All but the sets. */
  OtherBytes = 12,
}

export const enum Seal {
  Reference = 0,
  /** 1 + the place in the block of the round of the decision, or 0 if there is none. */
  DecidedAt = 5,
  /** The low 20 bits of the CRC-32 of the block, taken while this field is 0. */
  Checksum = 11,
}

export interface StoredLog {
  /** Adds a round's set. With 0 for `heard`, adds the decision that was made in that round. */
  add(reference: number, round: number, heard: number, decision?: number): void;
  /** Writes the rounds that are waiting, and then `line` if there is one. Throws when full. */
  flush(line?: string): void;
  /** Whether `line` is among the last few. */
  endsWith(line: string): boolean;
  usedShare(): number;
  /** An old log keeps its size, whatever the settings now say. */
  fileBytes: number;
}

/**
 * Goes on from the end of the log, or makes one of `newBytes`. `heading` says whose rounds follow.
 * It is written with the first of them, so a board that keeps rebooting does not fill its log.
 */
export function openStoredLog(
  storage: Storage,
  crc32: Crc32,
  newBytes: number,
  nodeCount: number,
  heading: string,
): StoredLog {
  const bytes = new Uint8Array(Block.OtherBytes + Block.Rounds * nodeSetBytes(nodeCount));
  const words = new Int32Array(bytes.buffer);
  const sets = nodeSetView(bytes.buffer, Block.SetsAt, Block.Rounds, nodeSetBytes(nodeCount));
  /** The block's reference, or -1 while it is empty. */
  let owner = -1;
  let decidedAt = 0;
  let end = 0;

  if (!storage.read(LogFile.Name, 0, 1)) storage.write(LogFile.Name, LogFile.Start, 0, newBytes);
  const fileBytes = (storage.read(LogFile.Name) as string).length;
  // A binary search for the last word in use, which may be part of a write that lost its power.
  for (let step = LogBytes.Most / 2; step > 2; step /= 2) {
    const rest = storage.read(LogFile.Name, end + step, LogBytes.Blank);
    if (rest && crc32(rest) !== crc32(new Uint8Array(rest.length).fill(255))) end += step;
  }
  end += 4;

  function append(data: string | Uint8Array): void {
    // Whole words only: some flash allows just two writes to a word.
    // `data !== bytes` would be slow, as Espruino compares two typed arrays by their text.
    if (typeof data === "string") data += "   \n".substr(data.length % 4);
    storage.write(LogFile.Name, data, end);
    end += data.length;
  }

  function flush(line?: string): void {
    if (owner < 0 && !line) return;
    if (heading) append(heading);
    heading = "";
    if (owner >= 0) {
      const last = words.length - 1;
      words[last] = owner | (decidedAt << Seal.DecidedAt);
      const checksum = crc32(bytes);
      words[last] |= (checksum << (Seal.Checksum + 1)) >>> 1;
      append(bytes);
      words.fill(0);
      owner = -1;
      decidedAt = 0;
    }
    if (line) append(line);
  }

  function begin(reference: number, round: number): void {
    flush();
    owner = reference;
    words[0] = round;
  }

  function covers(reference: number, round: number): boolean {
    return reference === owner && round >= words[0] && round < words[0] + Block.Rounds;
  }

  function add(reference: number, round: number, heard: number, decision?: number): void {
    const hasRoom = covers(reference, round) && !(heard ? sets[round - words[0]] : decidedAt);
    if (!hasRoom) begin(reference, round);
    const at = round - words[0];
    if (heard) sets[at] = heard;
    else {
      words[1] = decision as number;
      decidedAt = at + 1;
    }
  }

  function endsWith(line: string): boolean {
    const recent = storage.read(LogFile.Name, Math.max(end - LogBytes.Recent, 0), LogBytes.Recent);
    return (recent || "").indexOf(line) >= 0;
  }

  return { add, flush, endsWith, usedShare: () => end / fileBytes, fileBytes };
}
