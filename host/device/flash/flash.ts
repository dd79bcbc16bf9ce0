/** `rootlock flash`: builds the firmware and installs it on several boards at once. */
import { oneOf } from "../../errors.js";
import { baudFor } from "../console/baud.js";
import { buildFirmware } from "../../bundle/build.js";
import type { Remote } from "../console/commands.js";
import { loadConfig, type Config } from "../../project/config.js";
import { BoardConsole } from "../console/console.js";
import { EspruinoCli, findEspruinoCli } from "../console/espruino-cli.js";
import { inspect, type Inspection } from "../console/inspect.js";
import { logReaches } from "./log-room.js";
import { checkInstallable, install, type FlashStage, type Installation } from "./install.js";
import type { PortOptions } from "../console/port-options.js";
import { BoardError, boardFault, choosePorts } from "../console/ports.js";
import { assignIds, loadRoster, saveRoster, wantedIds, type Assignment } from "./roster.js";

export const UPLOADERS = ["serial", "espruino"] as const;
export type Uploader = (typeof UPLOADERS)[number];

export interface FlashOptions extends PortOptions {
  /** rootlock.json, or its folder. Defaults to the current folder. */
  config?: string;
  /** Flash the survey firmware, whatever rootlock.json says. */
  survey?: boolean;
  /** The node that each port's board is to be. By default a board stays the node that it was. */
  as?: string[];
  /** "espruino" goes through the Espruino CLI, which also takes Bluetooth addresses as ports. */
  uploader?: Uploader;
  /** Replace a saved program that is not Rootlock. */
  force?: boolean;
  /** Erase the log in Storage, collected or not. */
  eraseLog?: boolean;
  onProgress?(progress: FlashProgress): void;
}

export interface FlashProgress {
  port: string;
  stage: FlashStage;
  /** How much of the bundle is on the board, from 0 to 1. */
  share: number;
}

export interface FlashedBoard {
  port: string;
  /** The bundle is verified, and the node has announced itself. */
  ok: boolean;
  /** `process.env.BOARD`, Espruino's version and the serial number, once they are known. */
  board: string | null;
  version: string | null;
  serial: string | null;
  id: number | null;
  node: string | null;
  /** Commands that had to be sent again. */
  retries: number;
  error: string | null;
}

export interface FlashResult {
  ok: boolean;
  bundleBytes: number;
  boards: FlashedBoard[];
  warnings: string[];
}

/** One board on its way through. */
interface Job {
  result: FlashedBoard;
  warnings: string[];
  wanted?: number;
  remote?: Remote;
  /** Set if the board may be flashed. */
  inspection?: Inspection;
  report(stage: FlashStage, share: number): void;
}

export async function flash(options: FlashOptions = {}): Promise<FlashResult> {
  const uploader = oneOf("--uploader", options.uploader ?? "serial", UPLOADERS);
  const config = await loadConfig(options.config, { survey: options.survey });
  const ports = await choosePorts(options);
  const wanted = options.as && wantedIds(options.as, config.nodes, ports.length);
  const roster = await loadRoster(config.folder);
  const cli = uploader === "espruino" ? findEspruinoCli(config.folder) : undefined;
  const baud = options.baud ?? baudFor(config.board);
  const open = async (port: string): Promise<Remote> =>
    cli ? new EspruinoCli(cli, port, baud) : BoardConsole.open(port, { baud, mayInterrupt: true });
  const installation: Installation = {
    firmware: await buildFirmware(config),
    logBytes: config.logKb * 1024,
    force: options.force ?? false,
    eraseLog: options.eraseLog ?? false,
  };

  const jobs = ports.map((port, index) => newJob(port, wanted?.[index], options));
  try {
    await Promise.all(jobs.map((job) => step(job, () => identify(job, open, installation))));
    const ready = jobs.filter((job) => job.inspection);
    const candidates = ready.map(({ inspection, result: { port }, wanted }) => ({
      ...(inspection as Inspection),
      port,
      wanted,
    }));
    const assignments = assignIds(candidates, config.nodes, roster);
    // An id is on record before any board has it.
    if (ready.length > 0) await saveRoster(config.folder, roster);
    await Promise.all(
      ready.map((job, index) =>
        step(job, () => flashOne(job, assignments[index], config, installation)),
      ),
    );
  } finally {
    await Promise.all(jobs.map((job) => job.remote?.close()));
  }
  return {
    ok: jobs.every(({ result }) => result.ok),
    bundleBytes: installation.firmware.code.length,
    boards: jobs.map(({ result, remote }) => ({ ...result, retries: remote?.retries ?? 0 })),
    warnings: jobs.flatMap(({ result, warnings }) =>
      warnings.map((text) => `${result.port}: ${text}`),
    ),
  };
}

function newJob(port: string, wanted: number | undefined, { onProgress }: FlashOptions): Job {
  const unknown = { board: null, version: null, serial: null, id: null, node: null };
  return {
    result: { port, ok: false, ...unknown, retries: 0, error: null },
    warnings: [],
    wanted,
    report: (stage, share) => onProgress?.({ port, stage, share }),
  };
}

async function step(job: Job, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    job.result.error = boardFault(error);
    job.report("failed", 0);
  }
}

async function identify(
  job: Job,
  open: (port: string) => Promise<Remote>,
  installation: Installation,
): Promise<void> {
  job.report("connecting", 0);
  const remote = (job.remote = await open(job.result.port));
  const inspection = await inspect(remote);
  const { board, version, serial } = inspection;
  Object.assign(job.result, { board, version, serial });
  try {
    checkInstallable(inspection, installation);
  } catch (error) {
    // A board that is left alone gets back the program that was broken into.
    if (remote.interrupted) await remote.ask("load()").catch(boardFault);
    throw error;
  }
  job.inspection = inspection;
}

async function flashOne(
  job: Job,
  assignment: Assignment,
  config: Config,
  installation: Installation,
): Promise<void> {
  if ("error" in assignment) throw new BoardError(assignment.error);
  const { board, virtual, startupFiles, hasLog } = job.inspection as Inspection;
  const { id, warning } = assignment;
  Object.assign(job.result, { id, node: config.nodes[id] });
  if (warning) job.warnings.push(warning);
  if (!virtual && board !== config.board.espruinoBoard)
    job.warnings.push(
      `this board is a ${board}, and the pins and timing are for the ${config.board.name}`,
    );
  if (startupFiles.length > 0)
    job.warnings.push(`${startupFiles.join(", ")} will still run at boot, and may upset the slots`);
  const remote = job.remote as Remote;
  const { logBytes, eraseLog } = installation;
  if (hasLog && logBytes > 0 && !eraseLog && (await logReaches(remote, logBytes / 2)))
    job.warnings.push(
      "its log has less than half of logKb left; `rootlock collect --erase` empties it",
    );
  const { lastFault } = await install(remote, id, installation, job.report);
  if (lastFault) job.warnings.push(lastFault);
  job.result.ok = true;
  job.report("done", 1);
}
