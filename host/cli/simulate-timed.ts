/** `simulate --timed`. It is loaded only when that runs. */
import { configFrom, configInUse, loadConfig } from "../project/config.js";
import type { Config, ConfigFields } from "../project/config.js";
import { InputError, wholeNumber } from "../errors.js";
import { checkRosterSize } from "../harness/replay/settings.js";
import { MAX_ROSTER } from "../project/limits.js";
import { simulateTimed, type TimedOptions } from "../harness/timed/simulate.js";
import { maxRounds } from "../model/trace.js";
import { timedText } from "../report/text/timed.js";
import { simulate, type SimulateOptions } from "../simulate/simulate.js";
import { readTrace } from "../trace/read.js";
import { refuseOverwrite, writeTrace } from "../trace/write.js";
import { answer, progress } from "./output.js";

type Overrides = Pick<ConfigFields, "radio" | "decide" | "repeats" | "instanceRounds">;

export interface TimedFlags extends SimulateOptions, TimedOptions, Overrides {
  config?: string;
  board?: string;
  trace?: string;
  out?: string;
  json?: boolean;
}

const DEFAULTS = { board: "mdbt42q", nodes: 5, rounds: 1000 };

export async function runTimed(flags: TimedFlags): Promise<void> {
  const { out, seed, rounds = DEFAULTS.rounds } = flags;
  if (out === "-") throw new InputError("--timed prints a summary, so --out must name a file");
  if (out !== undefined && flags.trace !== undefined) await refuseOverwrite(flags.trace, out);
  const site = flags.trace === undefined ? undefined : await readTrace(flags.trace, { seed });
  if (site) checkRosterSize(site.nodes.length);
  const config = await configFor(flags, site?.nodes ?? flags.positions?.map(({ node }) => node));
  const { nodeCount, repeats, diameter, bound, algorithm } = config;
  wholeNumber("--rounds", rounds, 1, Math.floor(maxRounds(nodeCount) / repeats));
  const model = {
    ...flags,
    nodes: nodeCount,
    rounds: rounds * repeats,
    diameter,
    bound,
    algorithm,
  };
  const links = site ?? simulate(model);

  const { trace, ...result } = await simulateTimed(
    flags.positions ? { ...config, nodes: links.nodes } : config,
    { ...flags, rounds, links: links.graphs, onProgress },
  );
  progress("");
  if (out !== undefined) await writeTrace(out, trace);
  const agreed = result.disagreements + result.invalidDecisions === 0;
  const decided = result.instances === 0 || result.decidedInstances > 0;
  answer(
    { ...result, out: out ?? null, warnings: links.warnings },
    flags,
    () => timedText(result, config, out),
    result.syncedByRound !== null && agreed && decided,
  );
}

function onProgress(share: number): void {
  progress(`${Math.round(100 * share)}% simulated`);
}

/** This folder's rootlock.json counts unless the flags describe another network. */
function configFor(flags: TimedFlags, names?: string[]): Promise<Config> {
  const { board, radio, diameter, bound, decide, repeats, instanceRounds } = flags;
  const count =
    flags.nodes === undefined ? undefined : wholeNumber("--nodes", flags.nodes, 1, MAX_ROSTER);
  const algorithm = flags.algorithm as ConfigFields["algorithm"];
  const overrides = { board, radio, algorithm, diameter, bound, decide, repeats, instanceRounds };
  const nodes = count ?? names;
  const path = count === undefined && !board ? configInUse(flags.config) : flags.config;
  if (path !== undefined) return loadConfig(path, { ...overrides, nodes });
  return configFrom({
    ...overrides,
    board: board ?? DEFAULTS.board,
    nodes: nodes ?? DEFAULTS.nodes,
  });
}
