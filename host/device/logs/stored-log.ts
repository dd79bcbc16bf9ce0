/** Reads the file of firmware/log/stored.ts. Damage costs only the block or line that it is in. */
import { crc32 } from "node:zlib";
import { nodeSetBytes } from "../../../firmware/consensus/packing.js";
import { Line } from "../../../firmware/log/lines.js";
import { Block, LogBytes, LogFile, Seal } from "../../../firmware/log/stored.js";
import {
  isHeardSet,
  newerVersion,
  parseLine,
  type RecordReport,
  type Status,
} from "../console/lines.js";
import { blockBytes } from "../../project/log-size.js";
import { BoardError } from "../console/ports.js";

const WORD = 4;
const ERASED = 0xff;

export type LogEntry =
  | { kind: "heard"; reference: number; round: number; set: number }
  /** Under `quorum` it has its instance's number. Otherwise that follows from the round. */
  | { kind: "decision"; reference: number; round: number; value: number | null; instance?: number }
  | RecordReport
  | { kind: "fault"; message: string };

/** What one node logged between a boot, or a collection, and the next. */
export interface LogSection {
  status: Status;
  entries: LogEntry[];
}

export interface StoredLog {
  sections: LogSection[];
  /** Bytes that were passed over, as after a loss of power in mid-write. */
  damagedBytes: number;
}

/** Whether `bytes`, from the start of the file, reach past all that has been written. */
export function reachesEnd(bytes: Uint8Array): boolean {
  const tail = bytes.subarray(-LogBytes.Blank);
  return tail.length === LogBytes.Blank && tail.every((byte) => byte === ERASED);
}

export function parseStoredLog(file: Uint8Array): StoredLog {
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.length);
  const start = bytes.toString("latin1", 0, WORD);
  if (start !== LogFile.Start && /^RLG\w/.test(start)) throw tooNew();
  const sections: LogSection[] = [];
  const end = bytes.findLastIndex((byte) => byte !== ERASED) + 1;
  let damagedBytes = 0;
  for (let at = WORD; at < end;) {
    const length = readLine(bytes, at, sections) || readBlock(bytes, at, sections.at(-1));
    if (!length) damagedBytes += WORD;
    at += length || WORD;
  }
  return { sections, damagedBytes };
}

function tooNew(): BoardError {
  return new BoardError("its log is from a newer Rootlock; update this one");
}

/** These two return how many bytes they have read: 0 if what is at `at` is not theirs. */
function readLine(bytes: Buffer, at: number, sections: LogSection[]): number {
  if (bytes.toString("latin1", at, at + 2) !== Line.Start.slice(0, 2)) return 0;
  const line = bytes.toString("latin1", at, bytes.indexOf("\n", at) + 1 || at);
  if (newerVersion(line)) throw tooNew();
  // A line that was cut short runs on into the next one, which is read in its own turn.
  const report = line.length % WORD === 0 && line.startsWith(Line.Start) && parseLine(line);
  if (!report) return 0;
  if (report.kind === "status") sections.push({ status: report, entries: [] });
  else if (report.kind === "fault")
    sections.at(-1)?.entries.push({ kind: "fault", message: report.message });
  else if (report.kind === "decision" || report.kind === "record")
    sections.at(-1)?.entries.push(report);
  return line.length;
}

function readBlock(bytes: Buffer, at: number, section?: LogSection): number {
  if (!section) return 0;
  const { id, network } = section.status;
  const nodeCount = network.nodes.length;
  const length = blockBytes(nodeCount);
  if (at + length > bytes.length) return 0;
  const block = Buffer.from(bytes.subarray(at, at + length));
  const seal = block.readInt32LE(length - WORD);
  const fields = seal & ((1 << Seal.Checksum) - 1);
  block.writeInt32LE(fields, length - WORD);
  if (seal !== (fields | ((crc32(block) << (Seal.Checksum + 1)) >>> 1))) return 0;

  const reference = fields & ((1 << Seal.DecidedAt) - 1);
  const decidedAt = fields >> Seal.DecidedAt;
  if (reference >= nodeCount) return 0;
  const first = block.readInt32LE(0);
  const width = nodeSetBytes(nodeCount);
  for (let place = 0; place < Block.Rounds; place++) {
    const round = first + place;
    const set = block.readUIntLE(Block.SetsAt + place * width, width) | 0;
    if (isHeardSet(set, id, nodeCount))
      section.entries.push({ kind: "heard", reference, round, set });
    if (decidedAt === place + 1)
      section.entries.push({ kind: "decision", reference, round, value: block.readUInt32LE(WORD) });
  }
  return length;
}
