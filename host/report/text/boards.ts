/** What `key`, `flash`, `record`, `collect` and `lab` print. */
import type { CollectResult } from "../../device/logs/collect.js";
import type { CollectedTrace } from "../../device/logs/collected-traces.js";
import type { KeyResult } from "../../device/flash/add-key.js";
import type { FlashProgress, FlashResult, StateFate } from "../../device/flash/flash-options.js";
import type { RecordResult } from "../../device/logs/record-options.js";
import type { Lab } from "../../harness/lab/lab.js";
import { count, list, progressBar, span, table } from "../../words.js";

const FATES: Record<StateFate, string> = {
  founded: "a founder",
  kept: "state kept",
  carried: "state carried over",
  blank: "blank",
};
const JOINING =
  "A blank board joins by itself once it hears a majority of the members. If that is lost for good, flash a living board with --refound.";

export function keyText({ keyFile, key }: KeyResult): string[] {
  if (key === "kept")
    return [`The network's key is in ${keyFile}. \`rootlock key --change\` replaces it.`];
  return [
    `Wrote a new key to ${keyFile}, which git ignores. Keep a copy somewhere safe.`,
    "Next: rootlock flash, for every board",
  ];
}

export function flashProgressText(boards: FlashProgress[]): string[] {
  return table(boards.map(({ port, stage, share }) => [port, progressBar(share), stage]));
}

export function flashText({ boards, bundleBytes }: FlashResult): string[] {
  const rows = boards.map(
    ({ port, ok, node, formerNode, state, board, version, uploaded, retries, error }) => {
      const kept = uploaded ? "" : ", with the bundle that it had";
      const was = formerNode === null ? "" : `, which was ${formerNode},`;
      const retried = retries > 0 ? `, after ${count(retries, "retry", "retries")}` : "";
      return [
        port,
        ok
          ? `node ${node}${was} is running: ${board}, Espruino ${version}${kept}${retried}${state ? `; ${FATES[state]}` : ""}`
          : `FAILED: ${error}`,
      ];
    },
  );
  const done = boards.filter(({ ok }) => ok).length;
  const mixed = boards.some((board) => (board.bundleBytes ?? bundleBytes) !== bundleBytes);
  return [
    `Flashed ${done} of ${count(boards.length, "board")} with ${mixed ? "up to " : ""}${count(bundleBytes, "byte")}.`,
    ...table(rows),
    ...(boards.some(({ ok, state }) => ok && state === "blank") ? [JOINING] : []),
  ];
}

export function recordText(result: RecordResult): string[] {
  const { out, rounds, firstRound, lastRound, nodes, unknownRows, decisions, boards } = result;
  const rows = boards.map(({ port, ok, node, error }) => [
    port,
    ok ? `node ${node}${error ? `; at the end, ${error}` : ""}` : `FAILED: ${error}`,
  ]);
  if (out === null) return ["Recorded no round, so there is no trace.", ...table(rows)];
  const { reports, unobserved } = result;
  const ofReports = count(reports, "report");
  const ofNodes = `of ${count(nodes.length, "node")} in ${out}`;
  const remedy =
    reports > 0
      ? "Record for longer, until a report with link figures has come from each."
      : 'Attach them too, or `rootlock collect` their logs, or set "reportSeconds" to have them report through one board.';
  return [
    firstRound === null || lastRound === null
      ? `Recorded ${ofReports} ${ofNodes}.`
      : `Recorded ${count(rounds, "round")} ${ofNodes}: ${span(firstRound, lastRound)}, ${count(unknownRows, "unknown row")}, ${count(decisions, "decision")}${reports > 0 ? `, ${ofReports}` : ""}.`,
    ...table(rows),
    unobserved.length > 0
      ? `Nothing that came says what ${list(unobserved)} heard, which a plan needs. ${remedy}`
      : `Next: rootlock plan ${out}`,
  ];
}

export function collectText({ boards, traces }: CollectResult): string[] {
  const rows = boards.map(({ port, ok, node, rounds, full, erased, error }) => {
    const facts = [
      ...(node === null ? [] : [`node ${node}`]),
      count(rounds, "round"),
      ...(full ? ["the log was full"] : []),
      erased ? "erased" : "kept on the board",
    ];
    return [port, ok ? facts.join(", ") : `FAILED: ${error}`];
  });
  const done = boards.filter(({ ok }) => ok).length;
  return [
    `Read ${done} of ${count(boards.length, "board")}.`,
    ...table(rows),
    ...(traces.length > 0 ? traces.flatMap(collectedText) : ["There were no rounds to write."]),
  ];
}

function collectedText({ out, rounds, missingNodes, complete }: CollectedTrace): string[] {
  const holds = `${out} spans ${count(rounds, "round")}`;
  if (missingNodes.length > 0)
    return [`${holds}. Still to collect into it: ${list(missingNodes)}.`];
  if (!complete)
    return [
      `${holds}, in none of which all nodes logged on one clock: some were off, or cut off from the rest.`,
    ];
  const { from, to } = complete;
  return [
    `${holds}; every row is known in ${span(from, to)}.`,
    `Next: rootlock plan ${out} --from ${from} --to ${to}`,
  ];
}

export function labText({ ports, speed }: Lab, trace?: string): string[] {
  const air = trace === undefined ? "with no loss" : `with the links of ${trace}`;
  const named = `--port ${asRange(ports) ?? ports.join(" ")}`;
  return [
    `Serving ${count(ports.length, "virtual board")}, ${air}, at ${speed} times real time. Ctrl-C stops them.`,
    "In another terminal:",
    `  rootlock flash ${named}`,
    `  rootlock watch ${named}`,
    `  rootlock record --rounds 100 --out lab.trace ${named}`,
    "To press a board's button, give watch --press NODE@SECONDS.",
  ];
}

function asRange(ports: string[]): string | undefined {
  const numbers = ports.map((port) => Number(new URL(port).port));
  const isRun = numbers.length > 1 && numbers.every((number, at) => number === numbers[0] + at);
  return isRun ? `${ports[0]}-${numbers.at(-1)}` : undefined;
}
