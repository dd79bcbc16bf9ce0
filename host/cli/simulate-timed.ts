/** `simulate --timed`. It is loaded only when that runs. */
import { configFrom, configInUse, loadConfig } from "../project/config.js";
import type { Config, ConfigFields } from "../project/config.js";
import { InputError, wholeNumber } from "../errors.js";
import { checkRosterSize } from "../harness/replay/settings.js";
import { MAX_ROSTER } from "../project/limits.js";
import { isEmptySeat, nodeId } from "../project/seats.js";
import { simulateTimed, type TimedOptions } from "../harness/timed/simulate.js";
import { roundsOf } from "../harness/timed/scenario.js";
import { timedText } from "../report/text/timed.js";
import { simulate, type SimulateOptions } from "../simulate/simulate.js";
import { readTrace } from "../trace/read.js";
import { refuseOverwrite, writeTrace } from "../trace/write.js";
import { readingOptions, type ReadingOptions } from "./options.js";
import { answer, progress } from "./output.js";

type Overrides = Pick<
  ConfigFields,
  "radio" | "decide" | "repeats" | "instanceRounds" | "everySeconds" | "wakeSeconds"
>;

export interface TimedFlags
  extends Omit<SimulateOptions, "cut">, TimedOptions, Overrides, ReadingOptions {
  config?: string;
  board?: string;
  cut?: string[];
  trace?: string;
  out?: string;
  json?: boolean;
}

const DEFAULTS = { board: "mdbt42q", nodes: 5 };

export async function runTimed(flags: TimedFlags): Promise<void> {
  const { out, seed } = flags;
  if (out === "-") throw new InputError("--timed prints a summary, so --out must name a file");
  if (out !== undefined && flags.trace !== undefined) await refuseOverwrite(flags.trace, out);
  const site =
    flags.trace === undefined
      ? undefined
      : await readTrace(flags.trace, { ...readingOptions(flags), seed });
  if (site) checkRosterSize(site.nodes.length);
  const config = await configFor(flags, site?.nodes ?? flags.positions?.map(({ node }) => node));
  const { nodeCount, repeats, diameter, bound, algorithm } = config;
  const rounds = roundsOf(flags, config);
  const model = {
    ...flags,
    nodes: nodeCount,
    cut: flags.cut?.map((node) => nodeId("--cut", node, config.nodes)),
    rounds: rounds * repeats,
    diameter,
    bound,
    algorithm,
  };
  const links = site ?? simulate(model);

  const { trace, ...result } = await simulateTimed(
    flags.positions ? { ...config, nodes: links.nodes } : config,
    { ...flags, links: links.graphs, onProgress },
  );
  progress("");
  if (out !== undefined) await writeTrace(out, trace);
  const agreed = result.disagreements + result.invalidDecisions + result.revivedValues === 0;
  const decided = result.instances === 0 || result.decidedInstances > 0;
  if (flags.press && (config.app === undefined || config.survey))
    result.warnings.push("--press does nothing, since no application runs; use it in a project");
  answer(
    { ...result, out: out ?? null, warnings: [...links.warnings, ...result.warnings] },
    flags,
    () => timedText(result, config, out),
    result.syncedByRound !== null && agreed && decided,
  );
}

function onProgress(share: number): void {
  progress(`${Math.round(100 * share)}% simulated`);
}

/** The project, if there is one, with what the flags change in it. */
async function configFor(flags: TimedFlags, names?: string[]): Promise<Config> {
  const { board, radio, diameter, bound, decide, repeats, instanceRounds } = flags;
  const count =
    flags.nodes === undefined ? undefined : wholeNumber("--nodes", flags.nodes, 1, MAX_ROSTER);
  const algorithm = flags.algorithm as ConfigFields["algorithm"];
  const periods = {
    instanceRounds,
    everySeconds: flags.everySeconds,
    wakeSeconds: flags.wakeSeconds,
  };
  const overrides = { board, radio, algorithm, diameter, bound, decide, repeats, ...periods };
  const path = configInUse(flags.config);
  if (path !== undefined) {
    const nodes = count === undefined ? names : resized((await loadConfig(path)).nodes, count);
    return loadConfig(path, { ...overrides, nodes });
  }
  return configFrom({
    ...overrides,
    board: board ?? DEFAULTS.board,
    nodes: count ?? names ?? DEFAULTS.nodes,
  });
}

/** The project's nodes keep their names, and any others go by their ids. */
function resized(nodes: string[], length: number): string[] {
  return Array.from({ length }, (_, id) =>
    id < nodes.length && !isEmptySeat(nodes, id) ? nodes[id] : String(id),
  );
}
