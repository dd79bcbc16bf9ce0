/**
 * Takes the console off Bluetooth and Wi-Fi, where any phone could use it to read the network's key.
 * Their other uses go on. docs/reference/key.md gives the owner's ways back in.
 */
import type { Espruino } from "../board/espruino.js";

interface Peripheral {
  /** Without `uart: false`, each call brings the console's service back. */
  setServices?(services: unknown, options?: unknown): void;
  disconnect(): void;
}

interface TelnetServer {
  setOptions(options: { mode: "off" }): void;
}

interface Consoles {
  NRF?: Peripheral;
  USB?: unknown;
  Serial1: unknown;
  E: { getConsole(): string; setConsole(device: unknown, options?: { force: boolean }): void };
  require(module: "TelnetServer"): TelnetServer;
  /** Set by `load(file)`, which takes a console, and never when the power comes on. */
  __FILE__?: string;
  /** The interpreter's own records, with the arguments of the last `setServices`. */
  "\xff"?: { BLE_SVC_D?: unknown; BLE_SVC_O?: unknown };
}

const enum Ms {
  /** For `flash` to see the node start. */
  Grace = 10000,
}

export function shutBluetoothConsole(board: Espruino): void {
  const globals = board as unknown as Consoles;
  const bluetooth = globals.NRF;
  const setServices = bluetooth && bluetooth.setServices;
  if (!setServices) return;
  // Espruino makes a built-in afresh each time that it is read, unless one has been assigned.
  globals.NRF = bluetooth;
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

/** An ESP32 serves its console on Telnet, and with no network set up it opens an access point for that. */
export function shutTelnetConsole(board: Espruino): void {
  const globals = board as unknown as Consoles;
  let server: TelnetServer;
  try {
    server = globals.require("TelnetServer");
  } catch {
    // This Espruino was built without it.
    return;
  }

  function shut(): void {
    server.setOptions({ mode: "off" });
    if (globals.E.getConsole() === "Telnet") globals.E.setConsole(globals.Serial1);
  }

  // Wi-Fi starts after the saved program, so whoever is there already has loaded it.
  if (globals.E.getConsole() === "Telnet") board.setTimeout(shut, Ms.Grace);
  else shut();
}
