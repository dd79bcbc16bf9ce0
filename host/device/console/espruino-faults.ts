/** Whether the Espruino on a board can run a build, by Espruino's ChangeLog and source. */
import type { Config } from "../../project/config.js";
import { variablesOf } from "../../project/costs.js";
import { VARIABLES_SHARE } from "../../project/fit.js";
import { count, list } from "../../words.js";
import type { Inspection } from "./inspect.js";

export interface EspruinoFault {
  message: string;
  remedy: string;
}

/** Releases, as numbers: 2v29 is 229. */
const RELEASE = {
  advertisesWhenConnected: 218,
  shortTimers: 222,
  invertedWatches: 226,
  checked: 229,
};
const INSTALL = "install Espruino 2v29 from espruino.com/Download";
/** A bundle that runs from RAM takes a variable for each so many of its bytes. */
const VARIABLE_BYTES = 16;
/** The only pins that an ESP32 could watch before 2v26, and the very ones that 2v26 could not. */
const ESP32_WATCHED_PINS = /^D(0|1[2-9]|2[125-7]|3[4-9])$/;

/** `config` is that of the board's own node, and `code` its bundle, as far as they are known. */
export function espruinoFaults(board: Inspection, config?: Config, code = ""): EspruinoFault[] {
  // The Linux build grows its memory as needed, and stands in for boards with other modules.
  const lacks = config && board.board !== "LINUX" ? lacking(board, config, code) : [];
  const broken = brokenIn(board, config);
  return broken
    ? [{ message: `Espruino ${board.version} ${broken}`, remedy: INSTALL }, ...lacks]
    : lacks;
}

/** A doubt about a version that is later than any that Rootlock has run on. */
export function espruinoDoubt(board: Inspection, { radio }: Config): string | undefined {
  const release = releaseOf(board.version);
  const isDevelopment = /^\dv\d+\./.test(board.version);
  if (release < RELEASE.checked || (release === RELEASE.checked && !isDevelopment))
    return undefined;
  const hang =
    radio === "nrf24" && isNordic(board)
      ? "; some builds after that hang an nRF52 at its first use of the nRF24"
      : "";
  return `Espruino ${board.version} is not one that Rootlock has run on, as 2v29 is${hang}`;
}

/** NaN for a version that is not spelt as Espruino spells it. */
function releaseOf(version: string): number {
  const [, major, minor] = /^(\d)v(\d\d)/.exec(version) ?? [];
  return Number(major) * 100 + Number(minor);
}

function isNordic(board: Inspection): boolean {
  return board.hasBluetooth && !board.board.startsWith("ESP");
}

function brokenIn(board: Inspection, config?: Config): string | undefined {
  const release = releaseOf(board.version);
  if (isNordic(board) && release === RELEASE.shortTimers)
    return "fires an nRF52's timers 550 ppm early, which upsets slots and sleep";
  if (config?.radio === "ble" && release < RELEASE.advertisesWhenConnected)
    return "is too old for the BLE radio, which needs 2v18 to send while a console is connected";
  if (
    config?.radio === "nrf24" &&
    board.board === "ESP32" &&
    !esp32Watches(release, config.pins.irq)
  )
    return `cannot watch ${config.pins.irq} of an ESP32, which is the radio's IRQ`;
  return undefined;
}

function esp32Watches(release: number, pin: string): boolean {
  if (release < RELEASE.invertedWatches) return ESP32_WATCHED_PINS.test(pin);
  return release !== RELEASE.invertedWatches || !ESP32_WATCHED_PINS.test(pin);
}

function lacking(board: Inspection, config: Config, code: string): EspruinoFault[] {
  const faults: EspruinoFault[] = [];
  const remedy = `${INSTALL}, in its full build for this board`;
  const missing = (config.board.modules ?? []).filter(
    (name) => code.includes(`require("${name}")`) && !board.modules.includes(name),
  );
  if (config.keyFile !== undefined && !board.hasSha256) missing.push("SHA-256");
  if (missing.length > 0)
    faults.push({ message: `its Espruino lacks ${list(missing)}, which the build needs`, remedy });
  const copied = config.board.runsFromRam ? Math.ceil(code.length / VARIABLE_BYTES) : 0;
  const needed = variablesOf(config) + copied;
  if (needed > board.variables * VARIABLES_SHARE.most)
    faults.push({
      message: `it has ${count(board.variables, "variable")}, and a node needs about ${needed.toLocaleString("en")} with a tenth to spare`,
      remedy: "lower diameter, valueBytes or the number of nodes, or choose a larger board",
    });
  return faults;
}
