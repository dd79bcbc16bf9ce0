/** One board on its way through `flash`. Whatever goes wrong with it ends in its result. */
import type { Config } from "../../project/config.js";
import type { Remote } from "../console/commands.js";
import { espruinoDoubt, espruinoFaults } from "../console/espruino-faults.js";
import { inspect, isOtherKind, type Inspection } from "../console/inspect.js";
import { BoardError, boardFault, isBluetoothAddress } from "../console/ports.js";
import type { Assignment, Candidate } from "./assign.js";
import type { FlashedBoard, FlashOptions, FlashStage } from "./flash-options.js";
import { checkInstallable, install, start, type Installation } from "./install.js";
import { logReaches } from "./log-room.js";
import { bookOf, enterSeat, holderOf, updateRoster } from "./roster.js";

export interface NodeBuild extends Installation {
  node: string;
  config: Config;
}

export class Job {
  readonly result: FlashedBoard;
  readonly warnings: string[] = [];
  private remote?: Remote;
  private inspection?: Inspection;

  /** `wanted` is the id that the user asked for, and `builds` go by id. */
  constructor(
    port: string,
    private readonly wanted: number | undefined,
    private readonly builds: NodeBuild[],
    private readonly onProgress: FlashOptions["onProgress"],
  ) {
    const unknown = {
      board: null,
      version: null,
      serial: null,
      id: null,
      node: null,
      formerNode: null,
    };
    const nothingYet = { bundleBytes: null, uploaded: false, retries: 0, error: null };
    this.result = { port, ok: false, ...unknown, ...nothingYet };
  }

  get virtual(): boolean {
    return this.inspection?.virtual ?? false;
  }

  /** The board's claim to a roster id, if it may be flashed. */
  identify(open: (port: string) => Promise<Remote>): Promise<Candidate | undefined> {
    const { result, builds, wanted } = this;
    return this.step(async () => {
      this.report("connecting", 0);
      const remote = (this.remote = await open(result.port));
      const inspection = (this.inspection = await inspect(remote));
      const { board, version, serial, id } = inspection;
      Object.assign(result, { board, version, serial });
      const suits = [...builds.keys()].filter(
        (each) => builds[each].config.board.espruinoBoard === board,
      );
      // A board that cannot take its likeliest build is refused before it uses up an id.
      await this.check(builds[wanted ?? id ?? -1] ?? builds[suits[0] ?? 0]);
      return { ...inspection, port: result.port, wanted, suits };
    });
  }

  async flash(assignment: Assignment): Promise<void> {
    const { result } = this;
    const remote = this.remote as Remote;
    await this.step(async () => {
      if ("error" in assignment) return this.refuse(new BoardError(assignment.error));
      const { id, formerNode = null, warning } = assignment;
      const build = this.builds[id];
      Object.assign(result, {
        id,
        node: build.node,
        formerNode,
        bundleBytes: build.firmware.code.length,
      });
      await this.check(build);
      const shutOut = build.key !== undefined && isBluetoothAddress(result.port);
      this.warn(warning);
      await this.warnOfMisfits(build, shutOut);
      result.uploaded = await install(remote, id, build, this.report, {
        whenStopped: async () => undefined,
        whenWhole: () =>
          updateRoster(build.config, (roster) =>
            enterSeat(bookOf(roster, this), holderOf(result), id),
          ),
      });
      this.report("starting", 1);
      this.warn((await start(remote, id, build, shutOut)).lastFault);
      result.ok = true;
      this.report("done", 1);
    });
  }

  async close(): Promise<void> {
    this.result.retries = this.remote?.retries ?? 0;
    await this.remote?.close();
  }

  private async check(build: NodeBuild): Promise<void> {
    const inspection = this.inspection as Inspection;
    try {
      const [fault] = espruinoFaults(inspection, build.config, build.firmware.code);
      if (fault && !build.force)
        throw new BoardError(`${fault.message}; ${fault.remedy}, or try it with --force`);
      checkInstallable(inspection, build);
    } catch (error) {
      await this.refuse(error);
    }
  }

  /** A board that is left alone gets back the program that was broken into. */
  private async refuse(error: unknown): Promise<never> {
    if (this.remote?.interrupted) await this.remote.ask("load()").catch(boardFault);
    throw error;
  }

  private async warnOfMisfits(build: NodeBuild, shutOut: boolean): Promise<void> {
    const inspection = this.inspection as Inspection;
    const { board, startupFiles, hasLog } = inspection;
    const { config, firmware, logBytes, eraseLog } = build;
    for (const { message } of espruinoFaults(inspection, config, firmware.code)) this.warn(message);
    this.warn(espruinoDoubt(inspection, config));
    if (isOtherKind(inspection, config.board))
      this.warn(
        `this board is a ${board}, and the pins and timing are for the ${config.board.name}`,
      );
    if (startupFiles.length > 0)
      this.warn(`${startupFiles.join(", ")} will still run at boot, and may upset the slots`);
    // Espruino's port to the ESP32 drops a change of services that is made while connected.
    if (shutOut && board.startsWith("ESP32"))
      this.warn("its Bluetooth console stays open until you switch it off and on");
    const keepsLog = hasLog && logBytes > 0 && !eraseLog;
    if (keepsLog && (await logReaches(this.remote as Remote, logBytes / 2)))
      this.warn("its log has less than half of logKb left; `rootlock collect --erase` empties it");
  }

  private warn(text?: string | null): void {
    if (text) this.warnings.push(`${this.result.port}: ${text}`);
  }

  private readonly report = (stage: FlashStage, share: number): void =>
    this.onProgress?.({ port: this.result.port, stage, share });

  private async step<Result>(work: () => Promise<Result>): Promise<Result | undefined> {
    try {
      return await work();
    } catch (error) {
      this.result.error = boardFault(error);
      this.report("failed", 0);
      return undefined;
    }
  }
}
