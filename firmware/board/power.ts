/** What a board needs besides an idle interpreter in order to sleep. */
import type { BluetoothSleep, Espruino } from "./espruino.js";
import type { Log } from "../log/log.js";
import type { RadioFactory } from "../radios/radio.js";
import type { NodeSettings } from "../settings.js";

/** The owner's way in: the serial port and advertising stay on for this long after each boot. */
export const enum WayIn {
  OpenMs = 300000,
}

/**
 * Has the board in deep sleep only while its radio has no power. An STM32 stops and starts its USB
 * round each wait in deep sleep, which would make it too late for its slots.
 */
export function withDeepSleep(board: Espruino, createRadio: RadioFactory): RadioFactory {
  // A board that has no deep sleep throws here, before anything has started.
  board.setDeepSleep(false);
  return () => {
    const radio = createRadio();
    const { power, close } = radio;
    radio.power = (on) => {
      power(on);
      board.setDeepSleep(!on);
    };
    radio.close = () => {
      close();
      board.setDeepSleep(false);
    };
    return radio;
  };
}

/** Shuts each way in that nobody is using, from time to time. Returns what ends that. */
export function shutIdleWaysIn(board: Espruino, settings: NodeSettings, log: Log): () => void {
  function stopAdvertising(): void {
    const bluetooth = board.NRF as BluetoothSleep;
    // Sleep would drop the connection.
    if (!bluetooth.getSecurityStatus().connected) bluetooth.sleep();
  }

  const timer = board.setInterval(() => {
    if (settings.shutsUart && !log.isWatched()) board.Serial1.unsetup();
    if (settings.stopsAdvertising && board.NRF) stopAdvertising();
  }, WayIn.OpenMs);
  return () => {
    board.clearInterval(timer);
    // Sleep outlasts `load` and `reset`, and so would hide the next program too.
    if (settings.stopsAdvertising && board.NRF) (board.NRF as BluetoothSleep).wake();
  };
}
