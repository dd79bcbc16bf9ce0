/** Finds and opens ports: serial devices, and `tcp://HOST:PORT`. */
import { realpathSync } from "node:fs";
import { connect } from "node:net";
import type { Duplex } from "node:stream";
import type { AutoDetectTypes } from "@serialport/bindings-cpp";
import { InputError, wholeNumber } from "../../errors.js";
import { compareNames } from "../../model/trace.js";
import { MAX_ROSTER } from "../../project/limits.js";
import type { PortOptions } from "./port-options.js";

/** One board could not be worked with. The others go on, and the command exits 1. */
export class BoardError extends Error {
  override name = "BoardError";
}

/** The message of a `BoardError`. Anything else is not one board's fault, and is thrown on. */
export function boardFault(error: unknown): string {
  if (error instanceof BoardError) return error.message;
  throw error;
}

export interface Port {
  stream: Duplex;
  /** How long a byte may take on the wire. */
  byteMs: number;
  close(): Promise<void>;
}

export const DEFAULT_BAUD = 9600;
const CONNECT_MS = 5000;
const CLOSE_MS = 1000;

/** USB vendor and product ids of boards with USB of their own… */
const BOARD_IDS = [
  "0483:5740", // Pico, Espruino WiFi
  "1915:520f", // Jolt.js
  "0d28:0204", // micro:bit
];
/** …and of the serial bridges that others are put on. */
const BRIDGE_IDS = [
  "10c4:ea60", // CP210x
  "1a86:7523", // CH340
  "1a86:55d4", // CH9102
  "0403:6001", // FT232R
  "0403:6015", // FT231X
];

const CAUSES: [RegExp, string][] = [
  [/no such file|file not found|ENOENT/i, "no such port; is the board plugged in?"],
  [/cannot lock|busy|access denied/i, "the port is busy; close the program that has it open"],
  [
    /permission denied|not permitted/i,
    "no permission to open the port; on Linux, join its group (often dialout) and log in again",
  ],
  [/inappropriate ioctl|is a directory/i, "this is not a serial port"],
  [/ECONNREFUSED/, "no such port: nothing is listening there"],
  [/ENOTFOUND|EAI_AGAIN/, "no such host"],
];

async function loadBinding(): Promise<AutoDetectTypes> {
  try {
    return (await import("@serialport/bindings-cpp")).autoDetect();
  } catch (error) {
    const [cause] = (error as Error).message.split("\n");
    throw new BoardError(`the serial driver does not load here, so only tcp:// works: ${cause}`);
  }
}

async function portsWith(usbIds: string[]): Promise<string[]> {
  const found = await (await loadBinding()).list().catch((error: Error) => {
    throw new BoardError(`cannot list the serial ports: ${error.message}`);
  });
  return found
    .filter(({ vendorId, productId }) => usbIds.includes(`${vendorId}:${productId}`.toLowerCase()))
    .map(({ path }) => path)
    .sort(compareNames);
}

export function discoverPorts(): Promise<string[]> {
  return portsWith([...BOARD_IDS, ...BRIDGE_IDS]);
}

/** The ports that were asked for, checked, or else those that are found. */
export async function choosePorts({ ports: asked = [], baud }: PortOptions): Promise<string[]> {
  if (baud !== undefined) wholeNumber("--baud", baud, 300, 4_000_000);
  const ports = asked.flatMap(expandRange);
  if (ports.length > 0) {
    const places = ports.map(placeOf);
    const twice = ports.find((_, index) => places.indexOf(places[index]) !== index);
    if (twice !== undefined) throw new InputError(`--port names ${twice} twice`);
    return ports;
  }
  const found = await discoverPorts().catch((error: unknown) => {
    throw new InputError(`${boardFault(error)}; name the ports with --port`);
  });
  if (found.length > 0) return found;
  throw new InputError(
    "found no board on USB; plug one in, name its port with --port, or try `rootlock lab`",
  );
}

/** `tcp://HOST:7000-7004` stands for five ports. */
function expandRange(name: string): string[] {
  const [, start, from, to] = /^(tcp:\/\/.+:)(\d+)-(\d+)$/i.exec(name) ?? [];
  if (!start) return [name];
  const length = Number(to) - Number(from) + 1;
  if (length < 1 || length > MAX_ROSTER)
    throw new InputError(`--port ${name}: a range goes upwards, over ${MAX_ROSTER} ports at most`);
  return Array.from({ length }, (_, index) => start + (Number(from) + index));
}

/** The same for two names of one port. */
function placeOf(name: string): string {
  if (name.trim() === "") throw new InputError("--port needs the name of a port");
  const address = tcpAddress(name);
  try {
    return address ? `${address.host}:${address.port}` : realpathSync(name);
  } catch {
    return name;
  }
}

export function tcpAddress(name: string): { host: string; port: number } | undefined {
  if (!/^[a-z]{2,}:\/\/|^tcp:/i.test(name)) return undefined;
  const [, host, port] = /^tcp:\/\/(\[[\da-f:]+\]|[\w.-]+):(\d{1,5})\/?$/i.exec(name) ?? [];
  if (!host || Number(port) < 1 || Number(port) > 65535)
    throw new InputError(`--port ${name}: expected a serial device or tcp://HOST:PORT`);
  return { host: host.replace(/[[\]]/g, ""), port: Number(port) };
}

export function isBluetoothAddress(name: string): boolean {
  return /^[\da-f]{2}(:[\da-f]{2}){5}$/i.test(name);
}

export async function openPort(name: string, baud = DEFAULT_BAUD): Promise<Port> {
  if (isBluetoothAddress(name))
    throw new BoardError("only `flash --uploader espruino` reaches a Bluetooth address");
  const address = tcpAddress(name);
  try {
    return await (address ? openSocket(address) : openSerial(name, baud));
  } catch (error) {
    if (error instanceof BoardError) throw error;
    const { message, code = "" } = error as NodeJS.ErrnoException;
    const [, cause] = CAUSES.find(([pattern]) => pattern.test(`${code} ${message}`)) ?? [];
    throw new BoardError(cause ?? `cannot open the port: ${message || code}`);
  }
}

function openSocket(address: { host: string; port: number }): Promise<Port> {
  return new Promise((done, fail) => {
    const stream = connect({ ...address, noDelay: true, timeout: CONNECT_MS });
    stream.on("error", fail);
    stream.once("timeout", () => stream.destroy(new Error("the connection timed out")));
    stream.once("connect", () => {
      stream.setTimeout(0);
      // A bridge may have a slow serial line behind it.
      done({ stream, byteMs: 10_000 / DEFAULT_BAUD, close: async () => void stream.destroy() });
    });
  });
}

/**
 * The driver's `hupcl`. On Unix it drops DTR on closing, which would reset an ESP32. On Windows it
 * raises DTR on opening, without which a Jolt.js never answers. A bridge passes data without DTR,
 * and on an ESP32 board DTR alone would hold the boot button down.
 */
async function controlsDtr(path: string): Promise<boolean> {
  if (process.platform !== "win32") return false;
  const bridges = await portsWith(BRIDGE_IDS).catch((): string[] => []);
  return !bridges.includes(path.replace(/^.*\\/, "").toUpperCase());
}

async function openSerial(path: string, baudRate: number): Promise<Port> {
  const binding = await loadBinding();
  const { SerialPortStream } = await import("@serialport/stream");
  const hupcl = await controlsDtr(path);
  const stream = new SerialPortStream({ binding, path, baudRate, hupcl, autoOpen: false });
  await new Promise<void>((done, fail) => stream.open((error) => (error ? fail(error) : done())));
  const close = (): Promise<void> =>
    new Promise((done) => {
      // The driver can wait for ever on a device that has gone.
      setTimeout(done, CLOSE_MS).unref();
      stream.close(() => done());
    });
  return { stream, byteMs: 10_000 / baudRate, close };
}
