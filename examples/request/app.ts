// The alarm with no state: it writes nothing to flash, and is forgotten if all nodes lose power.
import { request } from "rootlock/app";

let raised = false;
/** What a press here has asked for, until that is decided. */
let wanted: number | null = null;

// Espruino's own debouncing would drop a short press while the node computes.
function pressed(edge: { time: number; lastTime: number }): void {
  if (Math.abs(edge.time - edge.lastTime) < 0.025) return;
  wanted = raised ? 0 : 1;
  request();
}
setWatch(pressed, BTN, { repeat: true, edge: "rising", debounce: 0 });

/** A node with no opinion goes along with the one that asked. */
export function propose(): number | null {
  return wanted;
}

export function decided(value: number | null): void {
  // A decision that was already on its way has not seen the press.
  if (wanted === value) wanted = null;
  if (wanted !== null) request();
  if (value === null || raised === value > 0) return;
  raised = value > 0;
  LED1.write(raised);
  print(raised ? "alarm raised" : "alarm cleared");
}
