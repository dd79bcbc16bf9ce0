/** What proposes values in a timed run: the user's own application, or a stand-in. */
import { createContext, Script } from "node:vm";
import type { Application } from "../../../firmware/application.js";
import type { Espruino } from "../../../firmware/espruino.js";
import type { Config } from "../../project/config.js";
import { InputError } from "../../errors.js";
import { randomBelow, type Random } from "../../model/random.js";
import type { VirtualBoard } from "./board.js";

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
export function randomApplication({ valueBytes }: Config, random: Random): ApplicationFactory {
  return () => ({ propose: () => randomBelow(random, 256 ** valueBytes), decided() {} });
}

/** The application as `rootlock build` bundles it, started afresh at each boot of each board. */
export async function usersApplication(
  config: Config,
  random: Random,
): Promise<ApplicationFactory> {
  const { bundleApplication } = await import("../../bundle/application.js");
  const code = await bundleApplication(config, "application");
  const script = new Script(`Math.random = seededRandom; ${code}; application`);
  return ({ board, globals }) => {
    const guarded = (callback: () => void) => (): void => asUsers(config, callback);
    const timer =
      (repeats: boolean) =>
      (callback: () => void, delayMs: number): number =>
        board.processor.setTimer(guarded(callback), delayMs, repeats);
    const context = createContext({
      ...globals,
      setTimeout: timer(false),
      setInterval: timer(true),
      E: { ...globals.E, getTemperature: () => 20 + random() },
      console: { log: globals.print },
      seededRandom: random,
    });
    return asUsers(config, () => script.runInContext(context) as Application);
  };
}

/** The firmware catches what `propose` and `decided` throw. Anything else ends the run. */
function asUsers<Result>({ app }: Config, run: () => Result): Result {
  try {
    return run();
  } catch (error) {
    throw new InputError(
      `${app}: ${String(error)}; a virtual board has timers, Storage and E.getTemperature, and no other hardware`,
    );
  }
}
