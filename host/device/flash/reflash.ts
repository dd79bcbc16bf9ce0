/** Tells when boards were flashed with settings that the others no longer share. */
import { createHmac } from "node:crypto";
import { InputError } from "../../errors.js";
import type { Config } from "../../project/config.js";
import { readKey } from "../../project/key.js";
import { formatTail, traitsOf } from "../../project/node-names.js";
import { scheduleFor } from "../../project/schedule.js";
import { channelsOf } from "../../project/tuning.js";
import { list } from "../../words.js";
import { loadRoster, UNRECORDED, type Roster } from "./roster.js";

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
    const roster = await loadRoster(config.folder);
    const stamp = stampOf(config, await readKey(config));
    // Once there are real boards, those of the lab no longer matter.
    return staleWarnings(roster, config.nodes, stamp, !roster.boards.some(Boolean));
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
  const holders = virtual ? roster.virtualBoards : roster.boards;
  const stale = nodes
    .flatMap((node, id) => {
      const holder = holders[id];
      return holder ? [{ node, its: roster.flashedWith.get(holder) }] : [];
    })
    .filter(({ its }) => its !== stamp);
  // A board that has never run a node is no sign of a change.
  const stamps = stale.flatMap(({ its }) => its ?? []);
  if (stamps.length === 0) return [];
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
