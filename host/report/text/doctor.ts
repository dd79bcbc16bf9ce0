/** What `doctor` prints. */
import type { Counters } from "../../../firmware/tdma/receiver.js";
import type { DoctorResult, ExaminedBoard } from "../../device/doctor/doctor-options.js";
import { namesOf } from "../../project/seats.js";
import { count, table } from "../../words.js";

const CAUSES: Record<string, string> = {
  damaged: "damaged",
  otherNetwork: "of another network",
  otherConfiguration: "with other settings",
  otherRound: "out of step",
  forged: "not made with its key",
};
const KEYS = { none: "none", same: "the network's", other: "not the network's" };

export function doctorText(result: DoctorResult): string[] {
  const { ok, boards, notJudged, written, config } = result;
  const problems = [
    ...boards.flatMap(({ node, port, problems }) =>
      problems.map((one) => ({ ...one, whose: node === null ? port : `node ${node}` })),
    ),
    ...result.problems.map(({ nodes, ...one }) => ({
      ...one,
      whose: `${nodes.length > 1 ? "nodes" : "node"} ${nodes.join(", ")}`,
    })),
  ];
  const allWell = ok
    ? "No problem found."
    : "There is too little evidence to say that all is well.";
  return [
    ...boards.flatMap((board) => [...boardText(board), ""]),
    ...linksText(boards),
    problems.length > 0 ? `${count(problems.length, "problem")}:` : allWell,
    ...problems.flatMap(({ whose, message, remedy }) => [
      `  ${whose}: ${message}`,
      `    To do: ${remedy}.`,
    ]),
    ...notJudged.map((what) => `Not judged: ${what}.`),
    ...(written ? [`Wrote loopMs ${written.loopMs} to ${config}.`] : []),
  ];
}

function boardText(examined: ExaminedBoard): string[] {
  const { port, node, board, version, variables, storage, loopMs, radio, key, dropped } = examined;
  if (board === null) return [`${port}: no answer`];
  const number = (amount: number): string => amount.toLocaleString("en");
  const rows = {
    memory: variables && `${number(variables.free)} of ${count(variables.total, "variable")} free`,
    Storage:
      storage &&
      `${number(storage.freeBytes)} of ${count(storage.totalBytes, "byte")} free, and ${number(storage.trashBytes)} erased`,
    loopMs: loopMs && String(loopMs),
    clock: clockText(examined),
    radio: radio ? (radio.fault ?? "passes its self-test") : "not tested, since no node runs",
    key: key && KEYS[key],
    dropping: dropped && droppedText(dropped.lately),
    "since boot": dropped && droppedText(dropped.sinceBoot),
  };
  return [
    `${port}: ${node === null ? "" : `node ${node}, `}${board}, Espruino ${version}`,
    ...table(Object.entries(rows).flatMap(([name, text]) => (text ? [[name, text]] : []))),
  ];
}

function clockText({ clock, virtual, board }: ExaminedBoard): string | null {
  if (!clock) return null;
  if (virtual && board !== "LINUX")
    return `${(1 + clock.ppm / 1e6).toFixed(1)} times this computer's, which is the lab's speed`;
  const ppm = clock.ppm.toLocaleString("en", { signDisplay: "exceptZero" });
  return `${ppm} ± ${clock.uncertaintyPpm.toLocaleString("en")} ppm against this computer's`;
}

function droppedText({ missedSlots, ...frames }: Counters): string {
  const causes = Object.entries(frames)
    .filter(([, amount]) => amount > 0)
    .map(([cause, amount]) => `${count(amount, "frame")} ${CAUSES[cause] ?? cause}`);
  if (missedSlots > 0) causes.push(`${count(missedSlots, "slot")} missed`);
  return causes.join(", ") || "nothing";
}

function linksText(boards: ExaminedBoard[]): string[] {
  const listeners = boards.filter(({ rounds }) => rounds > 0);
  const senders = [...new Set(listeners.flatMap(({ network }) => namesOf(network?.nodes ?? [])))];
  if (senders.length < 2) return [];
  const rows = listeners.map(({ node, heard, rounds }) => [
    node as string,
    ...senders.map((name) =>
      Object.hasOwn(heard, name) ? String(Math.round((100 * heard[name]) / rounds)) : "-",
    ),
    String(rounds),
  ]);
  return [
    "Percent of rounds in which each row's node heard each column's:",
    ...table([["", ...senders, "rounds"], ...rows]),
    "",
  ];
}
