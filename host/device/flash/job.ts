/** One board on its way through `flash`. Whatever goes wrong with it ends in its result. */
import { shellWord } from "../../model/shell.js";
import type { Config } from "../../project/config.js";
import type { StoredState } from "../../project/stored-state.js";
import type { Remote } from "../console/commands.js";
import { espruinoDoubt, espruinoFaults } from "../console/espruino-faults.js";
import { inspect, isOtherKind, type Inspection } from "../console/inspect.js";
import { BoardError, boardFault, isBluetoothAddress } from "../console/ports.js";
import { askRecord } from "../console/state.js";
import type { Assignment, Candidate, Seating } from "./assign.js";
import type { FlashedBoard, FlashOptions, FlashStage } from "./flash-options.js";
import { isOfFounding } from "./founding.js";
import { divergence, examineState, floorFor, handoverFor, type Handover } from "./handover.js";
import { checkInstallable, install, start, type Installation, type Interlude } from "./install.js";
import { logReaches } from "./log-room.js";
import { bookOf, enterSeat, holderOf, loadRoster, updateRoster } from "./roster.js";

export interface NodeBuild extends Installation {
  node: string;
  config: Config;
}

export class Job {
  readonly result: FlashedBoard;
  readonly warnings: string[] = [];
  /** Its state, as it was when the board was identified. */
  stored?: StoredState;
  /** A sentence for each value that could not be kept. */
  lost: string[] = [];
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
    const nothingYet = { state: null, bundleBytes: null, uploaded: false, retries: 0, error: null };
    this.result = { port, ok: false, ...unknown, ...nothingYet };
  }

  get virtual(): boolean {
    return this.inspection?.virtual ?? false;
  }

  /** Whether it was a node with no `state` until now, and has become a founder. */
  get isUpgraded(): boolean {
    return this.result.state === "founded" && !this.stored && this.inspection?.id !== null;
  }

  /** The board's claim to a roster id, if it may be flashed. `refound` has all of its state read. */
  identify(
    open: (port: string) => Promise<Remote>,
    refound = false,
  ): Promise<Candidate | undefined> {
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
      const likeliest = builds[wanted ?? id ?? -1] ?? builds[suits[0] ?? 0];
      await this.check(likeliest);
      this.stored = await examineState(remote, likeliest.config, refound).catch((error: unknown) =>
        this.refuse(error),
      );
      const holdsState = isOfFounding(this.stored, likeliest.config);
      return { ...inspection, port: result.port, wanted, suits, holdsState };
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
      const seating = await this.readmitted(assignment);
      result.uploaded = await install(remote, id, build, this.report, this.interlude(seating));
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

  /** A retired board has a record, and so never asks to join. `--as` makes it blank, and then it does. */
  private async readmitted(seating: Seating): Promise<Seating> {
    const { config, node } = this.builds[seating.id];
    if (seating.tenure !== "kept" || !isOfFounding(this.stored, config)) return seating;
    const record = await askRecord(this.remote as Remote);
    if (!record || record.blank || record.members & (1 << seating.id)) return seating;
    if (this.wanted !== undefined) return { ...seating, tenure: "taken" };
    this.warn(`node ${node} is retired, and stays so; with --as ${shellWord(node)} it joins again`);
    return seating;
  }

  private interlude(seating: Seating): Interlude {
    const { result } = this;
    const { config } = this.builds[seating.id];
    const floor = floorFor(config, seating, this.wanted !== undefined);
    let handover: Handover;
    return {
      whenStopped: async () => {
        const book = bookOf(await loadRoster(config), this);
        handover = await handoverFor(this.remote as Remote, config, seating, book, floor);
        [result.state, this.lost] = [handover.fate, handover.lost];
        return handover.files;
      },
      whenWhole: () =>
        updateRoster(config, (roster) => {
          const book = bookOf(roster, this);
          enterSeat(book, holderOf(result), seating.id, handover.fate !== null);
          for (const name of divergence(book, handover))
            this.warn(
              `its ${name} differs from another board's, since they were flashed through different edits of \`state\`; \`rootlock set ${name}=…\` makes them agree`,
            );
        }),
    };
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
