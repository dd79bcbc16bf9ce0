/** `simulate --timed`. It is loaded only when that runs. */
import { configFrom, configInUse, loadConfig } from "../project/config.js";
import type { Config, ConfigFields } from "../project/config.js";
import { InputError, wholeNumber } from "../errors.js";
import { graphsFor } from "../harness/lab/playback.js";
import { checkRosterSize } from "../harness/replay/settings.js";
import type { Trace } from "../model/trace.js";
import { unknownIn, withKnownRounds } from "../plan/known-rounds.js";
import { MAX_ROSTER } from "../project/limits.js";
import { compareNames } from "../model/trace.js";
import { isEmptySeat, namesOf } from "../project/seats.js";
import { simulateTimed, wentWell, type TimedOptions } from "../harness/timed/simulate.js";
import { roundsOf } from "../harness/timed/scenario.js";
import { simulateToPage } from "../report/html/run-page.js";
import { timedText } from "../report/text/timed.js";
import { readTrace } from "../trace/read.js";
import { refuseOverwrite, writeTrace } from "../trace/write.js";
import { modelledLinks, type ModelFlags } from "./modelled-links.js";
import { readingOptions, type ReadingOptions } from "./options.js";
import { answer, progress } from "./output.js";

type Overrides = Pick<
  ConfigFields,
  | "radio"
  | "dataRateKbps"
  | "powerDbm"
  | "decide"
  | "repeats"
  | "instanceRounds"
  | "everySeconds"
  | "wakeSeconds"
>;

export interface TimedFlags extends ModelFlags, TimedOptions, Overrides, ReadingOptions {
  config?: string;
  board?: string;
  trace?: string;
  out?: string;
  page?: string;
  json?: boolean;
}

const DEFAULTS = { board: "mdbt42q", nodes: 5 };

/** The rounds that `plan` would rest on. If there are none, an unknown row has to be silence. */
function playable(trace: Trace): Trace {
  checkRosterSize(trace.nodes.length);
  const known = withKnownRounds(trace);
  if (known.graphs.rounds > 0) return known;
  const doubt = `unknown rows are played as "heard nobody". ${unknownIn(trace).message}`;
  return { ...trace, warnings: [...trace.warnings, doubt] };
}

export async function runTimed(flags: TimedFlags): Promise<void> {
  const { out, page, seed } = flags;
  if (out === "-") throw new InputError("--timed prints a summary, so --out must name a file");
  if (out !== undefined && flags.trace !== undefined) await refuseOverwrite(flags.trace, out);
  const site =
    flags.trace === undefined
      ? undefined
      : playable(await readTrace(flags.trace, { ...readingOptions(flags), seed }));
  const placed = flags.positions?.map(({ node }) => node).sort(compareNames);
  const config = await configFor(flags, site?.nodes ?? placed);
  const links = site ?? modelledLinks(flags, config, roundsOf(flags, config) * config.repeats);
  const options = { ...flags, links: graphsFor(links, config.nodes), onProgress };
  const { trace, ...result } = await (page === undefined
    ? simulateTimed(config, options)
    : simulateToPage(config, { ...options, page }));
  progress("");
  if (out !== undefined) await writeTrace(out, trace);
  if (flags.press && (config.app === undefined || config.survey))
    result.warnings.push("--press does nothing, since no application runs; use it in a project");
  answer(
    { ...result, out: out ?? null, page, warnings: [...links.warnings, ...result.warnings] },
    flags,
    () => [...timedText(result, config, out), ...(page ? [`Wrote the page to ${page}.`] : [])],
    wentWell(result),
  );
}

function onProgress(share: number): void {
  progress(`${Math.round(100 * share)}% simulated`);
}

/** The project, if there is one, with what the flags change in it. */
async function configFor(flags: TimedFlags, names?: string[]): Promise<Config> {
  const { board, radio, diameter, bound, decide, repeats, instanceRounds } = flags;
  const isCounted = flags.nodes !== undefined && !flags.positions;
  const count = isCounted
    ? wholeNumber("--nodes", flags.nodes as number, 1, MAX_ROSTER)
    : undefined;
  const algorithm = flags.algorithm as ConfigFields["algorithm"];
  const periods = {
    instanceRounds,
    everySeconds: flags.everySeconds,
    wakeSeconds: flags.wakeSeconds,
  };
  const tuning = { radio, dataRateKbps: flags.dataRateKbps, powerDbm: flags.powerDbm };
  const overrides = { board, ...tuning, algorithm, diameter, bound, decide, repeats, ...periods };
  const path = configInUse(flags.config);
  if (path !== undefined) {
    const own = (await loadConfig(path)).nodes;
    // Links of the project's own nodes leave each in its seat.
    const isOwn = names?.length === namesOf(own).length && names.every((one) => own.includes(one));
    const linked = isOwn ? undefined : names;
    const nodes = count === undefined ? linked : resized(own, count);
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
