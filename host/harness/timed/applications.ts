/** What proposes values in a timed run: the user's own application, or a stand-in. */
import { Script } from "node:vm";
import type { Application, Link } from "../../../firmware/app/application.js";
import type { Espruino } from "../../../firmware/board/espruino.js";
import { setCommand } from "../../../firmware/state/layout.js";
import type { Config } from "../../project/config.js";
import { configOfNode } from "../../project/mixed.js";
import { stepCount } from "../../project/named-values.js";
import { scheduleFor } from "../../project/schedule.js";
import { hasState } from "../../project/stored-state.js";
import { InputError } from "../../errors.js";
import { randomBelow, type Random } from "../../model/random.js";
import { blame, PROGRAM_FILENAME, thrownText } from "../hardware/blame.js";
import { addHardware, STUCK_MS } from "../hardware/hardware.js";
import { loadSimulation } from "../hardware/simulation.js";
import type { VirtualBoard } from "../models/board.js";

/** What an application is started on. */
export interface ApplicationHost {
  board: VirtualBoard;
  /** The firmware's own global object, which the application shares as it does on a board. */
  globals: Espruino;
  /** The board's roster id. */
  node: number;
  print(text: string): void;
  onButton(listener: (pressed: boolean) => void): void;
}

/** Called at each boot, before the firmware starts. */
export type ApplicationFactory = (host: ApplicationHost) => Application;

/** Proposes any value that fits, so that a wrong decision is unlikely to pass for a right one. */
export function randomApplication(config: Config, random: Random): ApplicationFactory {
  if (hasState(config)) return changingApplication(config, random);
  return () => ({ propose: () => randomBelow(random, 256 ** config.valueBytes), decided() {} });
}

/**
 * Under `state`, sets any field to any value, until a true time. All nodes together ask once in
 * `everyRounds` on average, or by default in 30 rounds and a waking.
 */
export function changingApplication(
  config: Config,
  random: Random,
  { untilMs = Infinity, everyRounds = 30 + scheduleFor(config).wakeRounds } = {},
): ApplicationFactory {
  const fields = config.state ?? [];
  const longestGapMs = 2 * config.nodeCount * everyRounds * scheduleFor(config).roundMs;
  return ({ board: { processor } }) => {
    const link: Link = {};
    const wait = (): unknown => processor.setTimer(change, random() * longestGapMs);
    function change(): void {
      if (processor.nowMs > untilMs) return;
      const field = randomBelow(random, fields.length);
      link.offer?.(setCommand(field, randomBelow(random, stepCount(fields[field]))));
      wait();
    }
    wait();
    return { link, propose: () => null, decided() {} };
  };
}

/** The application as `rootlock build` bundles it, started afresh at each boot of each board. */
export async function usersApplication(
  config: Config,
  random: Random,
): Promise<ApplicationFactory> {
  const { bundleApplication } = await import("../../bundle/application.js");
  const simulation = await loadSimulation(config);
  const bundled = await bundleApplication(config, "application", [...simulation.standIns.keys()]);
  const script = new Script(`${bundled.code}\n;application`, { filename: PROGRAM_FILENAME });
  const explained = (error: unknown): string =>
    `${blame(error, bundled, simulation) ?? config.app}: ${thrownText(error)}`;

  /** The firmware logs what `propose` and `decided` throw, and goes on. */
  function asCalledByNode<Result>(call: () => Result): Result {
    try {
      return call();
    } catch (error) {
      // Bare text, since the firmware keeps only the start of a fault.
      throw explained(error);
    }
  }

  return ({ board, globals, node, print, onButton }) => {
    const { processor } = board;
    const name = config.nodes[node];
    /** Anything else that the application throws ends the run. */
    function run<Result>(call: () => Result): Result {
      try {
        return call();
      } catch (error) {
        // The firmware's own callbacks come this way too, and their errors are of our realm.
        if (error instanceof Error && !blame(error, bundled, simulation)) throw error;
        const seconds = (processor.nowMs / 1000).toFixed(1);
        throw new InputError(`${explained(error)} (node ${name}, at ${seconds} s)`);
      }
    }
    const hardware = addHardware(globals, {
      processor,
      board: configOfNode(config, node).board,
      random,
      simulation,
      node,
      name,
      print,
      run,
    });
    onButton((pressed) => processor.post(() => hardware.setButton(pressed)));
    const application = run(() => {
      hardware.prepare();
      return script.runInContext(hardware.context, { timeout: STUCK_MS }) as Application;
    });
    return {
      propose: (instance, self) => asCalledByNode(() => application.propose(instance, self)),
      decided: (value, instance) => asCalledByNode(() => application.decided(value, instance)),
      link: application.link,
    };
  };
}
