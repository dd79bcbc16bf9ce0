/** Tells when boards were flashed with settings that the others no longer share. */
import { createHmac } from "node:crypto";
import { InputError } from "../../errors.js";
import type { Config } from "../../project/config.js";
import { readKey } from "../../project/key.js";
import { formatTail, traitsOf } from "../../project/node-names.js";
import { scheduleFor } from "../../project/schedule.js";
import { channelsOf } from "../../project/tuning.js";
import { namedSeats } from "../../project/seats.js";
import { list } from "../../words.js";
import { bookOf, loadRoster, UNRECORDED, type Entry, type Roster } from "./roster.js";

const STAMP_DIGITS = 12;

/** A hash of all that nodes must share. The key goes into it, and cannot be had from it. */
export function stampOf(config: Config, key: Uint8Array | undefined): string {
  const air = [config.networkId, config.radio, ...channelsOf(config)];
  return createHmac("sha256", key ?? "")
    .update(
      JSON.stringify([
        "stamp",
        scheduleFor(config).fingerprint,
        air,
        formatTail([], traitsOf(config)),
      ]),
    )
    .digest("hex")
    .slice(0, STAMP_DIGITS);
}

/** For a command that has built or changed `config`: no warning, or one. */
export async function reflashWarnings(config: Config): Promise<string[]> {
  try {
    const roster = await loadRoster(config);
    const stamp = stampOf(config, await readKey(config));
    // Once there are real boards, those of the lab no longer matter.
    return staleWarnings(roster, config.nodes, stamp, roster.real.boards.length === 0);
  } catch (error) {
    if (error instanceof InputError) return [error.message];
    throw error;
  }
}

export function staleWarnings(
  roster: Roster,
  nodes: string[],
  stamp: string,
  virtual: boolean,
): string[] {
  const { boards } = bookOf(roster, { virtual });
  const holders = namedSeats(nodes).flatMap((id) => {
    const wasRenamed = ({ node = "", seat }: Entry): boolean =>
      seat === id && !nodes.includes(node);
    const entry = boards.find(({ node }) => node === nodes[id]) ?? boards.find(wasRenamed);
    return entry ? [{ ...entry, node: nodes[id], id }] : [];
  });
  const stale = holders.filter(({ flashedWith }) => flashedWith !== stamp);
  // A board that has never run a node is no sign of a change.
  const stamps = stale.flatMap(({ flashedWith }) => flashedWith ?? []);
  if (stamps.length === 0)
    return movedWarnings(holders.filter(({ id, seat, flashedWith }) => flashedWith && seat !== id));
  const cause = stamps.every((its) => its === UNRECORDED)
    ? "an earlier Rootlock flashed this network, and may have given it other timing"
    : "what the nodes must share has changed";
  const names = list(
    stale.map(({ node }) => node),
    nodes.length,
  );
  return [
    `${cause}, so every ${virtual ? "virtual " : ""}board needs flashing again; not flashed yet: ${names}`,
  ];
}

function movedWarnings(moved: Entry[]): string[] {
  if (moved.length === 0) return [];
  const names = list(
    moved.map(({ node }) => node as string),
    moved.length,
  );
  return [
    `these nodes have another place in \`nodes\` than their boards, which need flashing again: ${names}; null in place of a name keeps the others where they are`,
  ];
}
