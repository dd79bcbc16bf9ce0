/** Keeps the serial console from damaging an nRF52's queue of events. */
import type { NodeSettings } from "../settings.js";
import type { Espruino } from "./espruino.js";

const enum UartPriority {
  /** Its byte among the processor's interrupt priorities. */
  At = 0xe000e402,
  /** Level 6, in the top three bits, which is that of the pins. */
  OfPins = 0xc0,
}

/**
 * Espruino masks interrupts of level 4 and lower while it queues an event, but gives the UART level
 * 2. A byte that arrives as a frame is being queued then tears the queue. The interpreter reads old
 * input again, and may not sleep for minutes.
 */
export function lowerUartPriority(board: Espruino, settings: NodeSettings): void {
  // A virtual board has no registers, and a bundle may have been flashed to another chip.
  if (settings.nrf52Board && board.poke8 && board.process.env.BOARD === settings.nrf52Board)
    board.poke8(UartPriority.At, UartPriority.OfPins);
}
