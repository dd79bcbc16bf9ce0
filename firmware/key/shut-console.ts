/**
 * Takes the console off Bluetooth, where any phone could use it to read the network's key.
 * Advertising and scanning go on. docs/key.md gives the owner's ways back in.
 */
import type { Espruino } from "../board/espruino.js";

interface Peripheral {
  /** Without `uart: false`, each call brings the console's service back. */
  setServices?(services: unknown, options?: unknown): void;
  disconnect(): void;
}

interface Consoles {
  NRF?: Peripheral;
  USB?: unknown;
  E: { getConsole(): string; setConsole(device: null, options: { force: boolean }): void };
  /** Set by `load(file)`, which takes a console, and never when the power comes on. */
  __FILE__?: string;
  /** The interpreter's own records, with the arguments of the last `setServices`. */
  "\xff"?: { BLE_SVC_D?: unknown; BLE_SVC_O?: unknown };
}

export function shutBluetoothConsole(board: Espruino): void {
  const globals = board as unknown as Consoles;
  const bluetooth = globals.NRF;
  const setServices = bluetooth && bluetooth.setServices;
  if (!setServices) return;
  // The application's own services stay, whether it has set them already or sets them later.
  const hidden = globals["\xff"] || {};
  bluetooth.setServices = (services, options) =>
    setServices.call(bluetooth, services, Object.assign({}, options, { uart: false }));
  bluetooth.setServices(hidden.BLE_SVC_D, hidden.BLE_SVC_O);

  // That takes effect once nobody is connected. Only `flash` may stay, to see the node start.
  if (globals.__FILE__) return;
  // What the other end has typed must not run. On a Jolt.js, USB can still take the console.
  if (globals.E.getConsole() === "Bluetooth") globals.E.setConsole(null, { force: !globals.USB });
  bluetooth.disconnect();
}
