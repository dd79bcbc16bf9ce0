/** The roster, and what else makes a log readable, as a bundle carries them and a node prints them. */
import { InputError } from "../errors.js";
import { isChannelList } from "../model/channels.js";
import type { Config } from "./config.js";
import { asWritten, namedValuesRule, type NamedValue } from "./named-values.js";
import { scheduleFor } from "./schedule.js";
import { emptySeatName, isEmptySeat } from "./seats.js";
import { channelsOf } from "./tuning.js";
import { valuesRule, type Values } from "./values.js";

/** What a log needs to say of itself besides its numbers. Each is left out where it does not apply. */
export interface Traits {
  /** The paper's algorithms are not named, since their logs read alike. */
  algorithm?: "quorum";
  values?: Values;
  /** From one meeting of a network that sleeps to the next. Each begins at a multiple of this. */
  wakeRounds?: number;
  /** The nRF24's, in a network that hops and in any survey. */
  channels?: number[];
  /** From one report of a node to its next. */
  reportRounds?: number;
  readings?: NamedValue[];
}

export function formatRoster(nodes: string[]): string {
  // Going through UTF-8 replaces half a surrogate pair, which could not be encoded.
  const encoded = (name: string): string => encodeURIComponent(Buffer.from(name).toString());
  return nodes.map((name, id) => (isEmptySeat(nodes, id) ? "" : encoded(name))).join();
}

export function parseRoster(roster: string, nodeCount: number): string[] {
  try {
    const names = roster
      .split(",")
      .map((name, id) => decodeURIComponent(name) || emptySeatName(id));
    if (roster !== "" && names.length === nodeCount && new Set(names).size === nodeCount)
      return names;
  } catch {
    // The ids will do.
  }
  return Array.from({ length: nodeCount }, (_, id) => String(id));
}

/** How a node's status line ends. The firmware passes it on as it is. */
export function statusTail(config: Config): string {
  return formatTail(config.nodes, traitsOf(config));
}

export function traitsOf(config: Config): Traits {
  const { onDemand, wakeRounds, reportRounds } = scheduleFor(config);
  const channels = channelsOf(config);
  const isTold = channels.length > (config.survey ? 0 : 1);
  return {
    algorithm: onDemand ? "quorum" : undefined,
    values: config.survey ? undefined : config.values,
    wakeRounds: wakeRounds || undefined,
    ...(isTold && { channels }),
    ...(reportRounds && { reportRounds, readings: config.readings }),
  };
}

export function formatTail(nodes: string[], traits: Traits): string {
  const { algorithm, values, wakeRounds, channels, reportRounds, readings } = traits;
  const fields = [
    algorithm && `a=${algorithm}`,
    values && `v=${values.min},${values.max},${values.step}`,
    wakeRounds && `w=${wakeRounds}`,
    channels && `c=${channels.join()}`,
    reportRounds && `p=${reportRounds}`,
    readings && `n=${Buffer.from(JSON.stringify(asWritten(readings))).toString("base64url")}`,
  ];
  return [formatRoster(nodes), ...fields.filter(Boolean)].join(" ");
}

/** Takes the fields after the names. Any that it does not know are passed over. */
export function parseTraits(fields: string[]): Traits {
  const traits: Traits = {};
  for (const [name, value = ""] of fields.map((field) => field.split("="))) {
    if (name === "a" && value === "quorum") traits.algorithm = value;
    const rounds = /^[1-9]\d{0,8}$/.test(value) && Number(value);
    if (name === "w" && rounds) traits.wakeRounds = rounds;
    if (name === "p" && rounds) traits.reportRounds = rounds;
    const numbers = value.split(",").map(Number);
    if (name === "c" && value !== "" && isChannelList(numbers)) traits.channels = numbers;
    try {
      const [min, max, step] = numbers;
      if (name === "v") traits.values = valuesRule("values", { min, max, step });
      if (name === "n")
        traits.readings = namedValuesRule(
          "readings",
          JSON.parse(`${Buffer.from(value, "base64url")}`),
        );
    } catch (error) {
      if (!(error instanceof InputError || error instanceof SyntaxError)) throw error;
    }
  }
  return traits;
}
