/** What a board needs besides an idle interpreter in order to sleep. */
import type { Espruino } from "./espruino.js";
import type { Log } from "../log/log.js";
import type { NodeSettings } from "../settings.js";

/** The serial console is open for this long after each boot, and for as long as it is watched. */
export const enum Uart {
  OpenMs = 300000,
}

export function lowerPower(board: Espruino, settings: NodeSettings, log: Log): () => void {
  let timer: number | undefined;
  if (settings.deepSleep) board.setDeepSleep(true);
  if (settings.shutsUart)
    timer = board.setInterval(() => {
      if (!log.isWatched()) board.Serial1.unsetup();
    }, Uart.OpenMs);
  return () => {
    if (settings.deepSleep) board.setDeepSleep(false);
    if (settings.shutsUart) board.clearInterval(timer);
  };
}
