/** What a command that needs no rootlock.json can still learn from one. */
import { InputError } from "../../errors.js";
import { loadConfig, type Config } from "../../project/config.js";
import { traitsOf } from "../../project/node-names.js";
import { scheduleFor } from "../../project/schedule.js";
import { baudsFor } from "./baud.js";
import { isSameNetwork, type Network, type Status } from "./lines.js";
import type { PortOptions } from "./port-options.js";

/** How boards are reached and named. */
export interface Access {
  bauds: number[];
  project?: Config;
}

/** A file that was not asked for does not get in the way, whatever is wrong with it. */
export async function accessFor({ config, baud }: PortOptions): Promise<Access> {
  const project = await loadConfig(config).catch((error: unknown) => {
    if (error instanceof InputError && config === undefined) return undefined;
    throw error;
  });
  return { bauds: baudsFor(project, baud), project };
}

/** What a board that is flashed from `config` says of itself, if that can be built. */
export function networkFor(config: Config): Network | undefined {
  try {
    const traits = traitsOf(config);
    const { networkId, fingerprint, diameter, instanceRounds, roundMs } = scheduleFor(config);
    const { nodes, survey } = config;
    return { networkId, fingerprint, nodes, diameter, instanceRounds, roundMs, survey, ...traits };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** A board knows the names of the day that it was flashed. Its project knows today's. */
export function withPresentNames(status: Status, project?: Config): Status {
  const { network } = status;
  const ours = project && networkFor({ ...project, survey: network.survey });
  if (!ours || !isSameNetwork(network, ours)) return status;
  return { ...status, network: { ...network, nodes: ours.nodes } };
}
