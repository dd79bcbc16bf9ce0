/** What the host asks a board about itself. Nothing here changes the board. */
import { LogFile } from "../../../firmware/log/stored.js";
import { ID_FILE } from "../../../firmware/board/platform.js";
import type { Counters } from "../../../firmware/tdma/receiver.js";
import type { Board } from "../../project/boards.js";
import { storedBytes } from "../../project/storage-size.js";
import type { Origin } from "../../model/trace.js";
import { STORAGE_MS, withStorage, type Remote } from "./commands.js";
import { BOOT_FILE, LOADERS, SAVED_FILES } from "./files.js";
import { checksumOf, newerVersion, parseLine, type Report, type Status } from "./lines.js";
import { BoardError } from "./ports.js";

/** How a bundle begins that the Espruino IDE has saved. */
const BUNDLE_START = "var rootlock=";
/** The bundle and the small files. */
const OWN_FILES = /^rootlock.(js|id|key|marks2?|lease2?)$/;
/** The Linux build makes up the same serial number everywhere. */
const NO_SERIAL = /^0+-addeadde-addeadde$/;

export interface Inspection {
  /** `process.env.BOARD`. */
  board: string;
  version: string;
  serial: string | null;
  /** What its Espruino was built with. An ESP32's count of variables follows its free heap. */
  modules: string[];
  hasSha256: boolean;
  hasBluetooth: boolean;
  variables: number;
  /** A board of `rootlock lab`, or the Linux interpreter. */
  virtual: boolean;
  /** For a board of `rootlock lab`, what tells one start of the lab from another. */
  lab: string | null;
  id: number | null;
  /** The name that its node goes by, if its firmware is up to say so. */
  node: string | null;
  /** Files of a saved program that is not Rootlock. */
  foreignFiles: string[];
  /** Files that Espruino runs before any program, and that flashing leaves alone. */
  startupFiles: string[];
  hasLog: boolean;
  /** Bytes of Storage that neither the log nor anyone else's files take. */
  roomBytes: number;
}

export async function inspect(remote: Remote): Promise<Inspection> {
  const parts = [
    "e.BOARD,e.VERSION,e.SERIAL,e.EMULATED,s.getStats&&s.getStats()",
    `s.list(/^(.boot[0-3]|${LogFile.Name})$/)`,
    `${JSON.stringify(SAVED_FILES)}.concat(s.list(${OWN_FILES})).map(f=>(s.read(f)||"").length)`,
    `["${BOOT_FILE}","${ID_FILE}"].map(f=>btoa(s.read(f,0,64)||""))`,
    'e.MODULES,/crypto/.test(e.MODULES)&&!!require("crypto").SHA256,!!global.NRF',
    // Without collecting garbage, which would hold a node up.
    "process.memory(false).total",
    "e.LAB,global.rootlock&&rootlock.describe&&rootlock.describe()",
  ];
  const reply = await remote.ask(withStorage(`(e=>[${parts.join()}])(process.env)`));
  const [board, version, serial, emulated, stats, files, sizes, heads, ...build] = Array.isArray(
    reply,
  )
    ? reply
    : [];
  if (![files, sizes, heads].every(Array.isArray))
    throw new BoardError("the device does not answer as Espruino does");
  if (!stats)
    throw new BoardError(
      `Espruino ${version} is too old: Rootlock needs 2v13 or later, and has run on 2v29; update it from espruino.com/Download`,
    );

  const [modules, hasSha256, hasBluetooth, variables, lab, statusLine] = build;
  const status = parseLine(String(statusLine));
  const [bootHead, idText] = heads.map((text: string) =>
    Buffer.from(String(text), "base64").toString("latin1"),
  );
  // A loader that lost its power while it was written ends in erased flash.
  const ours =
    Object.values(LOADERS).some((loader) => loader.startsWith(bootHead.replace(/\xff+$/, ""))) ||
    bootHead.startsWith(BUNDLE_START);
  const freed = sizes.reduce((sum: number, size: number) => sum + (size && storedBytes(size)), 0);
  return {
    board: String(board),
    version: String(version),
    serial: typeof serial === "string" && !NO_SERIAL.test(serial) ? serial : null,
    modules: String(modules).split(","),
    hasSha256: Boolean(hasSha256),
    hasBluetooth: Boolean(hasBluetooth),
    variables: Number(variables),
    virtual: Boolean(emulated) || board === "LINUX",
    lab: typeof lab === "string" ? lab : null,
    node: (status?.kind === "status" && status.network.nodes[status.id]) || null,
    id: /^\d{1,2}\s*$/.test(idText) ? Number(idText) : null,
    foreignFiles: SAVED_FILES.filter((file, at) => sizes[at] > 0 && !(file === BOOT_FILE && ours)),
    startupFiles: files.filter((file: string) => file !== LogFile.Name),
    hasLog: files.includes(LogFile.Name),
    roomBytes: stats.totalBytes - stats.fileBytes + freed,
  };
}

/** Whether it is, or plays, a board of another kind. The Linux build stands in for any. */
export function isOtherKind({ board, virtual, lab }: Inspection, kind: Board): boolean {
  return (!virtual || lab !== null) && board !== kind.espruinoBoard;
}

/**
 * Those of `files` that the board holds with just that text, once it has evaluated `first`. Only
 * checksums cross the line.
 */
export async function holds(
  remote: Remote,
  files: Map<string, string>,
  first = "0",
): Promise<string[]> {
  const names = [...files.keys()];
  const checksums = await remote.ask(
    withStorage(`${first},${JSON.stringify(names)}.map(f=>E.CRC32(s.read(f)||""))`),
    STORAGE_MS,
  );
  return [...files]
    .filter(([, text], at) => Object(checksums)[at] === checksumOf(text))
    .map(([name]) => name);
}

/** What a lab board has heard is no measurement of a site, and its trace must say so. */
function originOf(emulated: unknown): Origin {
  return emulated ? "simulated" : "measured";
}

export async function askOrigin(remote: Remote): Promise<Origin> {
  return originOf(await remote.ask("process.env.EMULATED"));
}

export interface RunningNode {
  status: Status;
  lastFault: string | null;
  counters: Counters;
  origin: Origin;
  /** Its newest decision. Null if it has made none since its boot, or its firmware keeps none. */
  present: Report | null;
}

/** The node that is running on a board, or null. `first` is an expression to evaluate if there is one. */
export async function askNode(remote: Remote, first = "0"): Promise<RunningNode | null> {
  const reply = await remote.ask(
    `global.rootlock&&rootlock.node&&[${first},rootlock.describe(),btoa(rootlock.lastFault||""),rootlock.dropped,process.env.EMULATED,rootlock.present&&rootlock.present()]`,
  );
  if (!Array.isArray(reply)) return null;
  const [, line, fault] = reply.map(String);
  const status = parseLine(line);
  if (status?.kind === "status")
    return {
      status,
      lastFault: Buffer.from(fault, "base64").toString() || null,
      counters: Object(reply[3]),
      origin: originOf(reply[4]),
      present: parseLine(String(reply[5])) ?? null,
    };
  throw new BoardError(
    newerVersion(line)
      ? "its firmware is from a newer Rootlock; update this one, or flash the board again"
      : "its firmware does not describe itself; flash it again",
  );
}
