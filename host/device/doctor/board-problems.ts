/** What is wrong with a board by itself, and what to do about it. */
import { Twin } from "../../../firmware/tdma/dropped.js";
import type { Config } from "../../project/config.js";
import { configOfNode } from "../../project/mixed.js";
import { wiresOf } from "../../project/pins.js";
import { SMALL_FILES_BYTES } from "../../project/storage-size.js";
import { count } from "../../words.js";
import { espruinoDoubt, espruinoFaults } from "../console/espruino-faults.js";
import { isOtherKind } from "../console/inspect.js";
import type { Problem } from "./doctor-options.js";
import type { Examination } from "./examination.js";

/** The schedule has this much to spare, and the measurement is no finer. */
const SLOWEST_SHARE = 1.1;
/** A console command, and a round's passing values, need about so many. */
const FEWEST_VARIABLES = 200;
const USUAL_BUNDLE_BYTES = 16 * 1024;
/** No oscillator is further off. Such a clock was set while it was timed. */
const MOST_PPM = 200_000;
/** The computer's own clock may be off by this much. */
const OUR_PPM = 100;
/** Our own two commands may each have cost the node a slot. */
const OUR_MISSES = 2;

type Check = (examination: Examination, config?: Config) => Problem | Problem[] | undefined;

export function boardProblems(examination: Examination, project?: Config): Problem[] {
  const id = examination.inspection?.id ?? -1;
  const config = project && id in project.nodes ? configOfNode(project, id) : project;
  const checks = [
    port,
    espruino,
    firmware,
    kind,
    radio,
    speed,
    clock,
    memory,
    storage,
    blank,
    fault,
  ];
  return checks.flatMap((check) => check(examination, config) ?? []);
}

const port: Check = ({ error }) => {
  if (error === undefined) return undefined;
  return { kind: "port", message: error, remedy: "check the cable, the port's name and --baud" };
};

const espruino: Check = ({ inspection, result }, config) => {
  if (!inspection) return undefined;
  const faults = espruinoFaults(inspection, config);
  // A node that runs has settled the doubt.
  const doubt = config && !result.running && espruinoDoubt(inspection, config);
  if (doubt) faults.push({ message: doubt, remedy: "if no node will start on it, install 2v29" });
  return faults.map((fault) => ({ kind: "espruino", ...fault }));
};

const firmware: Check = ({ result, inspection, status, rebooted, error }) => {
  const problem = (message: string, remedy: string): Problem => ({
    kind: "firmware",
    message,
    remedy,
  });
  if (!inspection || error !== undefined) return undefined;
  const { foreignFiles, startupFiles } = inspection;
  if (rebooted)
    return problem("it rebooted while it was examined", "check its power supply, and its watchdog");
  if (foreignFiles.length > 0)
    return problem(
      `it holds another program (${foreignFiles.join(", ")})`,
      "`rootlock flash --force` replaces it",
    );
  if (!result.running)
    return problem(
      status?.id === -1
        ? "it has not been told which node it is"
        : `no node is running on it${result.lastFault ? `: ${result.lastFault}` : ""}`,
      "run `rootlock flash`",
    );
  if (startupFiles.length === 0) return undefined;
  return problem(
    `${startupFiles.join(", ")} runs at boot, and may upset the slots`,
    'if you do not need it, erase it with require("Storage").erase',
  );
};

const kind: Check = ({ result: { board, node }, inspection }, config) => {
  if (!config || !inspection) return undefined;
  // A board that is no node yet may become any of them.
  const others = node === null ? Object.values(config.boards) : [];
  if ([config, ...others].some((one) => !isOtherKind(inspection, one.board))) return undefined;
  return {
    kind: "board",
    message: `it is a ${board}, and the pins and timing are for the ${config.board.name}`,
    remedy: "name it in `board` or `boards` in rootlock.json, and flash again",
  };
};

const radio: Check = ({ result }, config) => {
  const message = result.radio?.fault;
  if (!message) return undefined;
  const wires = wiresOf(config?.radio === "nrf24" ? config.pins : {});
  const wiring = wires.length > 0 ? `wire ${wires.join(", ")}` : "check the wires that it names";
  const remedy = message.startsWith("nRF24")
    ? `${wiring}, and give the radio 3.3 V; the node tries it again by itself`
    : "set `radio` in rootlock.json to one that the board has, and flash again";
  return { kind: "radio", message, remedy };
};

const speed: Check = ({ result: { loopMs, dropped, rounds }, builtForLoopMs }, config) => {
  const allowedMs = builtForLoopMs ?? config?.loopMs;
  if (loopMs && allowedMs && loopMs > SLOWEST_SHARE * allowedMs)
    return {
      kind: "slow",
      message: `it is too slow: a loop takes ${loopMs} ms, and the slots allow ${allowedMs}`,
      remedy: "`rootlock doctor --write` sets loopMs; then flash every board again",
    };
  const missed = dropped?.lately.missedSlots ?? 0;
  if (missed <= OUR_MISSES + rounds / 10) return undefined;
  return {
    kind: "slow",
    message: `it was too late for ${count(missed, "slot")} in ${count(rounds, "round")}`,
    remedy: "make the application's functions and timers quicker, or raise loopMs",
  };
};

const clock: Check = ({ result }, config) => {
  if (!result.clock || !config || result.virtual) return undefined;
  const { ppm, uncertaintyPpm } = result.clock;
  const surelyPpm = Math.abs(ppm) - uncertaintyPpm - OUR_PPM;
  if (surelyPpm <= config.clockPpm || surelyPpm > MOST_PPM) return undefined;
  return {
    kind: "clock",
    message: `its clock is off by ${ppm} ± ${uncertaintyPpm} ppm, and the slots allow ${config.clockPpm}`,
    remedy: "fit a crystal, or raise clockPpm and flash every board again",
  };
};

const memory: Check = ({ result: { variables } }) => {
  if (!variables || variables.free >= FEWEST_VARIABLES) return undefined;
  return {
    kind: "memory",
    message: `only ${count(variables.free, "variable")} of ${variables.total} are free`,
    remedy: "make the application hold less, or lower diameter",
  };
};

const storage: Check = ({ result, inspection, status }, config) => {
  if (!result.storage || !inspection) return undefined;
  const { freeBytes, trashBytes } = result.storage;
  const logBytes = inspection.hasLog ? 0 : (config?.logKb ?? 0) * 1024;
  const [room, needed] = status
    ? [freeBytes + trashBytes, SMALL_FILES_BYTES]
    : [inspection.roomBytes, SMALL_FILES_BYTES + USUAL_BUNDLE_BYTES + logBytes];
  if (room < needed)
    return {
      kind: "storage",
      message: `Storage is full: there is room for ${count(room, "byte")}, and a node needs about ${needed.toLocaleString("en")}`,
      remedy: "erase other files, or collect the log, lower logKb and flash with --erase-log",
    };
  if (freeBytes >= SMALL_FILES_BYTES || !status) return undefined;
  return {
    kind: "storage",
    message:
      "Storage is full of erased files, and a loss of power while a write compacts it can take the program",
    remedy: "`rootlock flash` compacts it now",
  };
};

const blank: Check = ({ record }) => {
  if (!record?.blank) return undefined;
  return {
    kind: "blank",
    message: "it has not joined the network yet, and so does not vote",
    remedy:
      "let it hear a majority of the members; if that is lost for good, flash a living member with --refound",
  };
};

const fault: Check = ({ result: { running, lastFault } }) => {
  if (!running || !lastFault) return undefined;
  if (lastFault === Twin.Fault)
    return {
      kind: "settings",
      message:
        "it has heard another board with its id, which drains batteries and can split a decision",
      remedy: "switch one of the two off, or flash it --as another node; then restart this one",
    };
  const remedy = lastFault.startsWith("the log has stopped")
    ? "`rootlock collect --erase` empties a log that is full"
    : "`rootlock watch` shows whether it goes on; a reboot clears it";
  return { kind: "fault", message: `its last fault was: ${lastFault}`, remedy };
};
