/** What the user has planned for a timed run, by the clock and by name. */
import { InputError, numberBetween } from "../../errors.js";
import type { Config } from "../../project/config.js";
import { scheduleFor } from "../../project/schedule.js";
import { isEmptySeat, namedSeats, nodeId } from "../../project/seats.js";
import { hasState } from "../../project/stored-state.js";
import { channelRule } from "../../project/tuning.js";

/** Rounds in a scenario count from 1 and go by true time, so they may have fractions. */
export interface Outage {
  from: number;
  to: number;
  /** Roster ids. */
  nodes: number[];
}

/** `node` is a name on the roster, or else a roster id. */
export interface Press {
  node: string | number;
  seconds: number;
}

/** A span of seconds, which without `to` lasts for good. `node` may also be "all". */
export interface Down {
  node: string | number;
  from: number;
  to?: number;
}

/** A span of seconds in which nothing gets through on a channel of the nRF24. */
export interface Jam extends Omit<Down, "node"> {
  channel: number;
}

export interface PlannedOptions {
  /** Presses of `BTN`, each for 100 ms. */
  press?: Press[];
  /** Times for which a node has no power. */
  down?: Down[];
  /** Times for which a node receives nothing, and is still heard. */
  deaf?: Down[];
  jam?: Jam[];
  /** A blank board takes the node's seat, which ends any time for which the old one is down or deaf. */
  replace?: Press[];
  /** The same for a node that was not there at the founding, and has had no board. */
  join?: Press[];
  /** Under `state`, a member is asked to take the node out. Its power is left as it is. */
  retire?: Press[];
}

export interface Planned {
  presses: { node: number; seconds: number }[];
  /** An empty seat is down throughout. */
  downs: Outage[];
  deafs: Outage[];
  /** In rounds. */
  jams: Required<Jam>[];
  /** Joins are among them. */
  replacements: { node: number; round: number }[];
  /** The set of seats that have a node at the founding. */
  founders: number;
  retirements: { node: number; seconds: number }[];
  /** The nodes that are named as down at some time. A cut to all of them names none. */
  switchedOff: number[];
}

export function isDuring({ from, to }: Omit<Outage, "nodes">, round: number): boolean {
  return from <= round && round < to;
}

export function plannedIn(options: PlannedOptions, config: Config, rounds: number): Planned {
  const { nodes } = config;
  const { roundMs } = scheduleFor(config);
  const runSeconds = (rounds * roundMs) / 1000;
  const roundAt = (seconds: number): number => 1 + (seconds * 1000) / roundMs;
  const isAll = (node: Down["node"]): boolean => node === "all" && !nodes.includes(node);

  function idOf(flag: string, node: Down["node"]): number {
    const id = nodeId(flag, node, nodes);
    if (!isEmptySeat(nodes, id)) return id;
    throw new InputError(`${flag}: seat ${id} is empty; name its node in rootlock.json`);
  }

  function within(flag: string, seconds: number): number {
    if (numberBetween(`a time of ${flag}`, seconds, 0, Infinity) <= runSeconds) return seconds;
    throw new InputError(
      `${flag} at ${seconds} s is after the end of the run, which takes ${runSeconds.toFixed(1)} s; raise --seconds`,
    );
  }

  function moments(flag: string, given: Press[] = []): Planned["presses"] {
    return given.map(({ node, seconds }) => ({
      node: idOf(flag, node),
      seconds: within(flag, seconds),
    }));
  }

  const inRounds = (flag: string, given?: Press[]): Planned["replacements"] =>
    moments(flag, given).map(({ node, seconds }) => ({ node, round: roundAt(seconds) }));
  const joins = inRounds("--join", options.join);
  const replacements = [...joins, ...inRounds("--replace", options.replace)];

  function roundsOf(flag: string, { node, from, to = Infinity }: Down): Omit<Outage, "nodes"> {
    if (to >= within(flag, from)) return { from: roundAt(from), to: roundAt(to) };
    throw new InputError(`${flag} ${node}@${from}-${to} ends before it begins`);
  }

  function outage(flag: string, span: Down): Outage {
    const { node } = span;
    const ids = isAll(node) ? [...nodes.keys()] : [idOf(flag, node)];
    const { from, to } = roundsOf(flag, span);
    const ends = replacements
      .filter((next) => !isAll(node) && next.node === ids[0] && next.round > from)
      .map(({ round }) => round);
    return { nodes: ids, from, to: Math.min(to, ...ends) };
  }

  for (const { node, round } of joins)
    if (replacements.filter((other) => other.node === node && other.round <= round).length > 1)
      throw new InputError(`--join: ${nodes[node]} has a board by then; use --replace`);
  if (options.retire?.length && !hasState(config))
    throw new InputError('--retire needs "state" in rootlock.json; without it, use --down');
  const founders = namedSeats(nodes).filter((id) => !joins.some(({ node }) => node === id));
  if (founders.length === 0) throw new InputError("--join must leave a node to found the network");
  const { down = [], deaf = [] } = options;
  const named = down.filter(({ node }) => !isAll(node));
  const emptySeats = [...nodes.keys()].filter((id) => isEmptySeat(nodes, id));
  return {
    presses: moments("--press", options.press),
    downs: [
      ...down.map((span) => outage("--down", span)),
      ...joins.map(({ node, round }) => ({ nodes: [node], from: 0, to: round })),
      { nodes: emptySeats, from: 0, to: Infinity },
    ],
    deafs: deaf.map((span) => outage("--deaf", span)),
    replacements,
    founders: founders.reduce((set, id) => set | (1 << id), 0),
    retirements: moments("--retire", options.retire),
    jams: (options.jam ?? []).map((jam) => ({
      channel: channelRule("a channel of --jam", jam.channel),
      ...roundsOf("--jam", { ...jam, node: jam.channel }),
    })),
    switchedOff: [...new Set(named.map(({ node }) => idOf("--down", node)))],
  };
}
