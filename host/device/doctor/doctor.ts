/** `rootlock doctor`: what is wrong with the attached boards. It erases nothing, and stops no node. */
import { readFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../errors.js";
import { packageFile } from "../../package.js";
import { configFileAt, configInUse, loadConfig, type Config } from "../../project/config.js";
import { updateJsonFile } from "../../project/schema/json-file.js";
import { readKey } from "../../project/key.js";
import { buildsOf } from "../../project/mixed.js";
import { pinWarnings } from "../../project/pins.js";
import { baudsFor } from "../console/baud.js";
import type { Status } from "../console/lines.js";
import { checkSeconds } from "../console/port-options.js";
import { choosePorts } from "../console/ports.js";
import { reflashWarnings } from "../flash/reflash.js";
import { sleepMs } from "../logs/sleep.js";
import { WARM_UP_ROUNDS } from "../logs/warm-up.js";
import { boardProblems } from "./board-problems.js";
import type { DoctorOptions, DoctorResult, ExaminedBoard } from "./doctor-options.js";
import { Examination } from "./examination.js";
import { compareBoards, type Expected } from "./network-problems.js";

const SECONDS = { least: 10, most: 90 };
const WANTED_ROUNDS = 12;
const WANTED_MEETINGS = 6;
/** The least that rootlock.json takes. */
const LEAST_LOOP_MS = 0.001;

export async function doctor(options: DoctorOptions = {}): Promise<DoctorResult> {
  checkSeconds(options.seconds);
  const place = configInUse(options.config);
  if (options.write && place === undefined)
    throw new InputError("--write needs a rootlock.json; run this in its folder, or give --config");
  const config = place === undefined ? undefined : await loadConfig(place);
  const warnings = config ? pinWarnings(config) : [];
  const key = config && (await expectedKey(config, warnings));
  const examinations = (await choosePorts(options)).map((port) => new Examination(port, config));
  const boards = examinations.map(({ result }) => result);
  const seconds = await examine(examinations, baudsFor(config, options.baud), options);

  for (const one of examinations) one.result.problems.push(...boardProblems(one, config));
  const { problems, undecided, notJudged } = compareBoards(examinations, { config, key });
  const path = place === undefined ? null : await configFileAt(place);
  const written =
    options.write && config && path ? await writeLoopMs(path, config, boards, warnings) : null;
  const { version } = JSON.parse(await readFile(packageFile("package.json"), "utf8"));
  return {
    ok:
      problems.length + undecided.length === 0 &&
      boards.every((board) => board.problems.length === 0),
    host: { rootlock: version, node: process.version, platform: process.platform },
    config: path,
    seconds,
    boards,
    problems,
    notJudged,
    written,
    warnings,
  };
}

/** Without its key file, a project's boards can still be compared with each other. */
async function expectedKey(config: Config, warnings: string[]): Promise<Expected["key"]> {
  try {
    return (await readKey(config)) ?? null;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    warnings.push(error.message);
    return undefined;
  }
}

/**
 * The boards take each step together, so that none is kept busy while another listens for it.
 * Returns for how many seconds they listened.
 */
async function examine(
  examinations: Examination[],
  bauds: number[],
  { seconds, signal }: DoctorOptions,
): Promise<number> {
  const all = (step: (one: Examination) => Promise<void>): Promise<unknown> =>
    Promise.all(examinations.map(step));
  try {
    await all((one) => one.begin(bauds));
    if (examinations.every(({ error }) => error !== undefined)) return 0;
    const wantedMs = examinations.map(({ status }) => (status ? listeningMs(status) : 0));
    seconds ??= Math.min(
      Math.ceil(Math.max(SECONDS.least, ...wantedMs.map((ms) => ms / 1000))),
      SECONDS.most,
    );
    await all((one) => one.listen(examinations.length === 1));
    const startMs = performance.now();
    await sleep(seconds * 1000, undefined, { signal }).catch(() => undefined);
    if (signal?.aborted) seconds = Math.round(performance.now() - startMs) / 1000;
    await all((one) => one.stop());
    await all((one) => one.time());
    return seconds;
  } finally {
    await all((one) => one.close());
  }
}

/** A node that has just booted, or that sleeps, takes longer to show its links. */
function listeningMs({ network, upRounds }: Status): number {
  const rounds = WANTED_ROUNDS + Math.max(WARM_UP_ROUNDS - upRounds, 0);
  return WANTED_MEETINGS * sleepMs(network) + rounds * network.roundMs;
}

/** The slowest board's, rounded up. A kind of board that is not attached counts as it did before. */
async function writeLoopMs(
  path: string,
  config: Config,
  boards: ExaminedBoard[],
  warnings: string[],
): Promise<DoctorResult["written"]> {
  const timed = boards.filter(({ loopMs }) => loopMs !== null);
  if (timed.length === 0) {
    warnings.push("no board could be timed, so loopMs is left as it was");
    return null;
  }
  const kinds = new Set(buildsOf(config).map((build) => build.config.board.espruinoBoard));
  const allTimed =
    kinds.size === 1 || [...kinds].every((kind) => timed.some(({ board }) => board === kind));
  const slowestMs = Math.max(
    allTimed ? LEAST_LOOP_MS : config.loopMs,
    ...timed.map(({ loopMs }) => loopMs as number),
  );
  const unit = 10 ** (Math.floor(Math.log10(slowestMs)) - 1);
  const loopMs = Number((Math.ceil(slowestMs / unit - 1e-6) * unit).toPrecision(2));
  // A figure that the file would be refused for is not written into it.
  const changed = await loadConfig(path, { loopMs });
  await updateJsonFile(path, { loopMs });
  if (!allTimed) warnings.push("loopMs is not lowered until every kind of board has been timed");
  if (timed.every(({ virtual }) => virtual))
    warnings.push("only virtual boards were timed, which says nothing of real ones");
  warnings.push(...(await reflashWarnings(changed)));
  return { loopMs };
}
