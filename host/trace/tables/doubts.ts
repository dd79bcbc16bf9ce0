/** Signs that a table is not what its headings, or our guess, made of it. */
import { shellWord } from "../../model/shell.js";
import { count, list } from "../../words.js";
import { isValue, parseNumber } from "./cells.js";
import { isVague, roleOf } from "./columns.js";
import { areChangesOfState, areSparse, areUnixTimes, stepOf } from "./evidence.js";
import { columnOf, headRows } from "./grid.js";
import { namesDoubt } from "./guess.js";
import type { Layout } from "./layout.js";
import type { ReadOptions } from "./options.js";
import type { Roster } from "./roster.js";
import type { Source } from "../text/source.js";
import { CHANGES, refuseTable } from "./refusal.js";

const SNIFFER =
  "a sniffer's destination is whom a frame was meant for, and not who heard it; a trace needs each receiver's own log";

const BROADCAST =
  /^((ipv\d)?(broad|multi)cast.*|bcast|(0x)?f{4}(f{4}|f{8}|f{12})?|ff([:.-]ff)+|ffff(\.ffff)+|0xff|(65535|4294967295|-1)([.,]0+)?|255\.255|(\d+\.){3}255|ff0\d:.*|all|\*)$/i;

/** Before the rows are read. Returns warnings. */
export function checkLayout(source: Source, layout: Layout): string[] {
  const { headings, meanings, headerLine, delimiter, by } = layout;
  const rows = headRows(source, delimiter, headerLine);
  const place = (role: string): number => meanings.findIndex((one) => roleOf(one) === role);
  const [src, dst, round] = ["src", "dst", "round"].map(place);
  const has = (heading: RegExp): boolean => headings.some((one) => heading.test(one));
  if (has(/^(_ws\.col\.)?protocol$/i) && has(/^(no\.?|(_ws\.col\.)?info)$/i)) {
    if (by === "user") return [SNIFFER];
    const address = columnOf(rows, dst).find((cell) => BROADCAST.test(cell));
    const more = address ? `, and ${address.slice(0, 40)} is no node` : "";
    throw source.error(headerLine, `this looks like a packet capture: ${SNIFFER}${more}`);
  }
  const statesOutcome = place("received") >= 0 || place("lost") >= 0;
  if (!statesOutcome && areChangesOfState(rows, src, dst))
    throw source.error(rows[0].line, CHANGES);
  if (by !== "header" || round < 0) return [];
  // A file that declares its nodes, as ours do, was written as a list of rounds.
  if (rows.some(({ cells }) => cells[src] === cells[dst])) return [];
  const cells = columnOf(rows, round);
  const step = stepOf(cells.map(parseNumber));
  if (step === 1 && !(areUnixTimes(cells) && areSparse(cells.map(parseNumber)))) return [];
  throw source.error(
    headerLine,
    `${headings[round]} goes up in ${step > 1 ? `steps of ${step}` : "leaps"}, like a time, and the rounds between would count as lost. If they were, add --columns round=${round + 1}; if it is a time, add --columns time=${round + 1} and --round-ms`,
  );
}

/** After the rows are read, and before any rounds are made. */
export function checkNodes(
  source: Source,
  layout: Layout,
  roster: Roster,
  options: ReadOptions,
): void {
  const { names } = roster;
  const silent = roster.neverAs("src");
  // With --nodes, the user has either left the address out or called it a node.
  const address = options.nodes ? undefined : silent.find((name) => BROADCAST.test(name));
  if (address !== undefined) {
    const others = names.filter((name) => !silent.includes(name) || !BROADCAST.test(name));
    const example = others.length <= 8 ? ` ${shellWord(others.join())}` : "";
    throw source.error(
      roster.lineOf(address),
      `${address} is a broadcast address, and no node: ${SNIFFER}. If the other rows do say who heard whom, name the nodes with --nodes${example}`,
    );
  }
  const { by, headings, kind } = layout;
  const gain = by === "user" ? names.find((name) => parseNumber(name) < -1) : undefined;
  if (gain !== undefined)
    throw source.error(
      roster.lineOf(gain),
      `${gain} would be a node, but looks like a gain in dBm`,
    );
  const nodeHeadings = headings.filter((one) => /^(src|dst)$/.test(roleOf(one) ?? ""));
  const vague = by === "header" && kind !== "mercator" && nodeHeadings.every(isVague);
  const doubt = by === "guess" || vague ? doubtOf(roster, options) : undefined;
  if (!doubt) return;
  const header = by === "guess" ? { ...layout, headings: [] } : layout;
  throw refuseTable(source, header, `read as ${headings}, ${doubt}`, options);
}

function doubtOf(roster: Roster, { bothWays }: ReadOptions): string | undefined {
  const { names } = roster;
  const odd = namesDoubt(names);
  if (odd) return odd;
  const [silent, deaf] = [roster.neverAs("src"), roster.neverAs("dst")];
  if (!bothWays && 2 * silent.length > names.length)
    return `${silent.length} of ${count(names.length, "node")} would never send (${list(silent, 4)})`;
  const apart = silent.length + deaf.length === names.length;
  return apart && names.length > 2 && silent.every(isValue)
    ? "no node would both send and receive"
    : undefined;
}
