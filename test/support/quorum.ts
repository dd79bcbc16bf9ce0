import { replay } from "../../host/harness/replay/replay.js";
import { everyone, groups, script, times } from "./graphs.js";

/**
 * The table of docs/how-it-works/quorum.md: a name, the rounds, the inputs, and `value@round` for
 * each node.
 */
// prettier-ignore
export const QUORUM_ANSWERS = [
  ["all hear all", times(20, everyone(3)), [5, 9, 7], "9@3 9@3 9@3"],
  ["one is dead", times(20, "0>2 2>0"), [5, 9, 7], "7@3 none 7@3"],
  ["a ring", times(20, "0>1 1>2 2>0"), [5, 9, 7], "9@5 9@4 9@4"],
  ["a chain", times(20, "0>1 1>2"), [5, 9, 7], "none none none"],
  ["a contest", ["0>2 2>0 0>1", ...times(19, everyone(3))], [5, 9, 7], "9@4 9@4 9@4"],
  ["even halves", [...times(10, groups([0, 1], [2, 3])), ...times(10, everyone(4))], [1, 2, 3, 4], "4@13 4@13 4@13 4@13"],
  ["uneven halves", [...times(10, groups([0, 1, 2], [3, 4])), ...times(10, everyone(5))], [1, 2, 3, 4, 5], "3@3 3@3 3@3 3@11 3@11"],
];

export async function decisionsOn(rounds, inputs, engine) {
  const trace = script(inputs.length, rounds);
  const { decisions } = await replay(trace, { algorithm: "quorum", inputs, engine });
  return decisions.map(({ value, round }) => (round ? `${value}@${round}` : "none")).join(" ");
}

const RACE = ["2>1 0>2 1>2", "1>0 0>1 2>1 0>2 1>2", "1>0 2>0 0>1 2>1 0>2"];

/** Rounds in which three nodes with inputs 1, 0, 0 keep two values racing, until one is at `level`. */
export function race(level) {
  return Array.from(Array(level), (_, round) => RACE[round % RACE.length]);
}
