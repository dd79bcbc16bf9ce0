/** Reads the lines of firmware/log/lines.ts. Whatever is not a whole, sound line is no report. */
import { crc32 } from "node:zlib";
import { Value } from "../../../firmware/consensus/consensus.js";
import { lowBits } from "../../../firmware/consensus/packing.js";
import { Line, LineKind } from "../../../firmware/log/lines.js";
import type { StateRecord } from "../../../firmware/state/layout.js";
import { MAX_ROSTER } from "../../project/limits.js";
import type { NamedValue } from "../../project/named-values.js";
import { formatTail, parseRoster, parseTraits, type Traits } from "../../project/node-names.js";
import { seatsAgree } from "../../project/seats.js";

/** What the nodes of one network have in common. */
export interface Network extends Traits {
  networkId: number;
  fingerprint: number;
  nodes: string[];
  diameter: number;
  instanceRounds: number;
  roundMs: number;
  survey: boolean;
  /** Not in the status line. It is set where the board has been asked for the fields of its state. */
  state?: NamedValue[];
}

export interface Status {
  kind: "status";
  /** -1 while the board has no roster id. */
  id: number;
  network: Network;
  /** How long the node has been running, in rounds. */
  upRounds: number;
}

interface OfRound {
  id: number;
  reference: number;
  round: number;
}

export type RoundReport =
  | (OfRound & { kind: "heard"; set: number })
  | (OfRound & { kind: "relayed"; sets: number[] })
  | (OfRound & { kind: "outcome"; firstRound: number; value: number | null })
  | (OfRound & { kind: "decision"; instance: number; value: number | null });

/** How an instance came out for a node: under the paper's algorithms, or under `quorum`. */
export type DecisionReport = RoundReport & { kind: "outcome" | "decision" };

/** A record of `state`. Its reference is -1 if the node had it when it booted. */
export type RecordReport = OfRound & StateRecord & { kind: "record" };

export type Report =
  | Status
  | RoundReport
  | RecordReport
  | { kind: "report"; id: number; bytes: Uint8Array }
  | { kind: "fault"; id: number; message: string };

/** Eight hexadecimal digits that differ between any two networks whose rounds must not be mixed. */
export function networkTag(network: Network): string {
  const { networkId, fingerprint, nodes } = network;
  const hash = crc32(`${networkId} ${fingerprint} ${formatTail(nodes, network)}`);
  return hash.toString(16).padStart(8, "0");
}

/** Whether the boards work together. Naming a seat, or renaming its node, does not part them. */
export function isSameNetwork(one: Network, other: Network): boolean {
  const unnamed = (network: Network): string => networkTag({ ...network, nodes: [] });
  return unnamed(one) === unnamed(other) && seatsAgree(one.nodes, other.nodes);
}

/** `text` holds a character for each byte. */
export function checksumOf(text: string): number {
  return crc32(Buffer.from(text, "latin1"));
}

/** Whether `set` can be what node `id` heard: itself, and nobody who is not on the roster. */
export function isHeardSet(set: number, id: number, nodeCount: number): boolean {
  return id < nodeCount && (set & (1 << id)) !== 0 && (set & ~lowBits(nodeCount)) === 0;
}

/** A line may follow a prompt, or what is left of a line that lost its end. */
export function parseLine(line: string): Report | undefined {
  for (let at = line.indexOf(Line.Start); at >= 0; at = line.indexOf(Line.Start, at + 1)) {
    const [, text, checksum] = /^(.*) (\d{1,8})\s*$/s.exec(line.slice(at)) ?? [];
    if (text && (checksumOf(text) & Line.ChecksumMask) === Number(checksum))
      return parseFields(text.slice(Line.Start.length).split(" "));
  }
  return undefined;
}

/** The format's version, if the line is from a firmware that is newer than this release. */
export function newerVersion(line: string): number | undefined {
  const [, text, version, checksum] = /(RL([2-9]|[1-9]\d) .*) (\d{1,8})\s*$/s.exec(line) ?? [];
  const sound = text && (checksumOf(text) & Line.ChecksumMask) === Number(checksum);
  return sound ? Number(version) : undefined;
}

function parseFields([kind, idText, ...fields]: string[]): Report | undefined {
  const id = Number(idText);
  if (!Number.isInteger(id) || id < -1 || id >= MAX_ROSTER) return undefined;
  if (kind === LineKind.Status) return parseStatus(id, fields);
  if (kind === LineKind.Fault) return { kind: "fault", id, message: unquoted(fields.join(" ")) };
  if (kind === LineKind.NodeReport)
    return { kind: "report", id, bytes: Buffer.from(fields.join(), "base64") };

  const [reference, round, ...rest] = fields.join().split(",").map(Number);
  const whole = rest.length > 0 && [reference, round, ...rest].every(Number.isSafeInteger);
  if (whole && id >= 0 && kind === LineKind.Record && rest.length > 4) {
    const [version, members, blank, last, ...steps] = rest;
    const record = { version, members, blank: blank !== 0, last, steps };
    return { kind: "record", id, reference, round, ...record };
  }
  if (!whole || id < 0 || reference < 0 || reference >= MAX_ROSTER) return undefined;
  const where = { id, reference, round };
  if (kind === LineKind.Heard) return { kind: "heard", ...where, set: rest[0] | 0 };
  if (kind === LineKind.Relayed) return { kind: "relayed", ...where, sets: rest };
  if (rest.length < 2) return undefined;
  const value = rest[1] === Value.None ? null : rest[1];
  if (kind === LineKind.Decision) return { kind: "decision", ...where, instance: rest[0], value };
  if (kind === LineKind.Outcome) return { kind: "outcome", ...where, firstRound: rest[0], value };
  return undefined;
}

function parseStatus(id: number, fields: string[]): Status | undefined {
  const numbers = fields.slice(0, 8).map(Number);
  const [networkId, fingerprint, nodeCount, diameter, instanceRounds, roundMs, survey, upRounds] =
    numbers;
  if (fields.length < 9 || !numbers.every(Number.isFinite)) return undefined;
  if (!(nodeCount > Math.max(id, 0) && nodeCount <= MAX_ROSTER && roundMs > 0)) return undefined;
  const nodes = parseRoster(fields[8], nodeCount);
  const network = { networkId, fingerprint, nodes, diameter, instanceRounds, roundMs };
  const traits = parseTraits(fields.slice(9));
  return { kind: "status", id, network: { ...network, survey: survey !== 0, ...traits }, upRounds };
}

/** Espruino's JSON can have escapes that JSON lacks, such as `\x1B`. */
function unquoted(json: string): string {
  try {
    return String(JSON.parse(json));
  } catch {
    return json.replace(/^"|"$/g, "");
  }
}
