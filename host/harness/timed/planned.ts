/** What the user has planned for a timed run, by the clock and by name. */
import { InputError, numberBetween } from "../../errors.js";
import type { Config } from "../../project/config.js";
import { scheduleFor } from "../../project/schedule.js";
import { isEmptySeat, nodeId } from "../../project/seats.js";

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

export interface PlannedOptions {
  /** Presses of `BTN`, each for 100 ms. */
  press?: Press[];
  /** Times for which a node has no power. */
  down?: Down[];
  /** Times for which a node receives nothing, and is still heard. */
  deaf?: Down[];
}

export interface Planned {
  presses: { node: number; seconds: number }[];
  /** An empty seat is down throughout. */
  downs: Outage[];
  deafs: Outage[];
  /** The nodes that are named as down at some time. A cut to all of them names none. */
  switchedOff: number[];
}

export function isDuring({ from, to }: Outage, round: number): boolean {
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

  function outages(flag: string, spans: Down[] = []): Outage[] {
    return spans.map(({ node, from, to = Infinity }) => {
      const ids = isAll(node) ? [...nodes.keys()] : [idOf(flag, node)];
      if (!(to >= within(flag, from)))
        throw new InputError(`${flag} ${node}@${from}-${to} ends before it begins`);
      return { nodes: ids, from: roundAt(from), to: roundAt(to) };
    });
  }

  const presses = (options.press ?? []).map(({ node, seconds }) => ({
    node: idOf("--press", node),
    seconds: within("--press", seconds),
  }));
  const downs = outages("--down", options.down);
  const named = options.down?.filter(({ node }) => !isAll(node)) ?? [];
  const emptySeats = [...nodes.keys()].filter((id) => isEmptySeat(nodes, id));
  return {
    presses,
    downs: [...downs, { nodes: emptySeats, from: 0, to: Infinity }],
    deafs: outages("--deaf", options.deaf),
    switchedOff: [...new Set(named.map(({ node }) => idOf("--down", node)))],
  };
}
