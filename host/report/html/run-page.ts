/** `simulate --timed --page`: a run, as one page that needs nothing else. */
import { basename, resolve } from "node:path";
import { simulateTimed, wentWell } from "../../harness/timed/simulate.js";
import type { TimedOptions, TimedResult } from "../../harness/timed/simulate.js";
import type { Config } from "../../project/config.js";
import { checkFit } from "../../project/fit.js";
import { namesOf } from "../../project/seats.js";
import type { Position } from "../../simulate/simulate.js";
import { writeWhole } from "../../trace/write.js";
import { count, timeSpan } from "../../words.js";
import type { Description, History } from "../network/history.js";
import { landmarksMs } from "../network/moment.js";
import { packRounds } from "../network/packing.js";
import { timedVerdict } from "../text/timed.js";
import { HeldReports } from "./held-reports.js";
import { networkDocument } from "./network-document.js";
import { keepNearest } from "./rounds.js";
import { problemsOfRun } from "./run-problems.js";
import { RunRecorder } from "./run-recorder.js";
import { packed } from "./shell.js";

/** For the events and for who heard whom. The script and the times of the rounds come on top. */
const PAGE_BYTES = 3.6e6;
/** Loss hardly compresses, and base64 holds six bits in a byte. */
const HEARD_BITS_PER_BYTE = 5;

export interface RunPageOptions extends TimedOptions {
  /** The file to write. */
  page: string;
  /** By default the name of the project's folder. */
  title?: string;
  /** Where the nodes stand, by name. Without, the map goes by who hears whom. */
  positions?: Position[];
}

/** Runs `simulateTimed`, and writes the page of that run. */
export async function simulateToPage(
  config: Config,
  options: RunPageOptions,
): Promise<TimedResult> {
  const settings = checkFit(config);
  const { roundMs, guardMs, slotMs, repeats } = settings;
  const places = namesOf(config.nodes).map((name) =>
    options.positions?.find(({ node }) => node === name),
  );
  const about: Description = {
    title: options.title ?? (config.app ? basename(resolve(config.folder)) : "A network"),
    summary: "",
    live: false,
    isQuorum: config.algorithm === "quorum",
    nodes: config.nodes,
    positions: places.every((place) => place !== undefined) ? places : null,
    state: config.state ?? [],
    readings: config.readings ?? [],
    roundMs,
    slots: { firstMs: guardMs, eachMs: slotMs, passes: repeats },
  };
  const recorder = new RunRecorder(about, settings);
  const held = new HeldReports(config.nodes, config.reportSeconds);
  const result = await simulateTimed(config, {
    ...options,
    onEvent: (event) => {
      recorder.add(event);
      held.add(event);
      options.onEvent?.(event);
    },
  });
  const history = recorder.finish(Math.round(result.rounds * roundMs), result.prints);
  const verdict = timedVerdict(result, config);
  about.summary = `${count(places.length, "node")} under ${config.algorithm}, simulated with seed ${result.seed} for ${timeSpan(history.toMs / 1000)}.${wentWell(result) ? ` ${verdict}` : ""}`;
  history.problems = problemsOfRun(history, result, verdict, held);
  await writeWhole(options.page, [await pageOfRun(history)]);
  return result;
}

function pageOfRun(history: History): Promise<string> {
  const { rounds, problems, notes, toMs } = history;
  const packedEvents = (): string => packed(JSON.stringify({ ...history, rounds: [] }));
  const eventsMs = [0, toMs, ...landmarksMs(history), ...problems.map(({ atMs }) => atMs)];
  const roomBytes = Math.max(PAGE_BYTES - packedEvents().length, PAGE_BYTES / 10);
  const kept = keepNearest(rounds, eventsMs, roomBytes * HEARD_BITS_PER_BYTE);
  if (kept < rounds.length)
    notes.push(
      `of ${count(rounds.length, "round")}, the ${kept.toLocaleString("en")} that are nearest to an event show who heard whom`,
    );
  return networkDocument({ history: packedEvents(), rounds: packed(packRounds(history)) });
}
