/** A week has too many rounds for JSON. As bytes, with like next to like, they compress well. */
import type { History, Round } from "./history.js";

/** What a page of a run holds. Both parts are `packed`, and the history is JSON without its rounds. */
export type RunData = Record<"history" | "rounds", string>;

const SETS = ["awake", "sent", "backwards", "rootCount", "inRoot"] as const;
/** The time since the round before, then `SETS`, then what each node heard. */
const HEARD = 1 + SETS.length;

/** Each column of numbers becomes four of bytes. Times are rounded to the millisecond. */
export function packRounds({ rounds, nodes }: History): Uint8Array {
  const { length } = rounds;
  const bytes = new Uint8Array(4 * (HEARD + nodes.length) * length);
  let lastMs = 0;
  rounds.forEach((round, at) => {
    const stepMs = Math.round(round.atMs) - lastMs;
    lastMs += stepMs;
    [stepMs, ...SETS.map((name) => round[name]), ...round.heard].forEach((value, column) => {
      for (let byte = 0; byte < 4; byte++)
        bytes[(4 * column + byte) * length + at] = value >> (8 * byte);
    });
  });
  return bytes;
}

export function unpackRounds(bytes: Uint8Array, nodeCount: number): Round[] {
  const length = bytes.length / (4 * (HEARD + nodeCount));
  const cell = (column: number, row: number): number => {
    const at = 4 * column * length + row;
    const high = (bytes[at + 2 * length] << 16) | (bytes[at + 3 * length] << 24);
    return bytes[at] | (bytes[at + length] << 8) | high;
  };
  const notKept: number[] = [];
  const rounds: Round[] = [];
  for (let row = 0, atMs = 0; row < length; row++) {
    atMs += cell(0, row);
    const awake = cell(1, row);
    let isKept = false;
    for (let node = 0; node < nodeCount; node++) isKept ||= cell(HEARD + node, row) !== 0;
    const heard = isKept ? [] : notKept;
    for (let node = 0; isKept && node < nodeCount; node++) heard.push(cell(HEARD + node, row));
    rounds.push({
      atMs,
      awake,
      sent: cell(2, row),
      backwards: cell(3, row),
      rootCount: cell(4, row),
      inRoot: cell(5, row),
      heard,
    });
  }
  return rounds;
}
