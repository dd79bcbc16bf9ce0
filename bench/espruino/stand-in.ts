/**
 * Runs on the interpreter: stand-ins for a board's clock and for its radio. Each call costs at least
 * as many loops as the native one that it replaces, but for Bluetooth's, which restart the radio.
 */
import type { AdvertisingOptions, Espruino } from "../../firmware/board/espruino.js";
import { ID_FILE, KeyFile, type Storage } from "../../firmware/board/platform.js";
import { StateFile } from "../../firmware/state/layout.js";
import type { Pins } from "../../host/project/boards.js";

export interface StandInOptions {
  pins: Pins;
  burstBytes: number;
  /** In a network that hops, from one copy of a burst to the next. */
  copyMs: number;
  /** Whether its work is being counted. If so, `takeSent` may give the next burst in place of the one sent. */
  isProfiled?: boolean;
  /** The contents of the key's file. */
  key: string;
  E: Espruino["E"];
  crypto: unknown;
  process: Espruino["process"];
  /** Under `state`: the bytes of the journal that every node boots with. */
  founding: number[];
  /** Without it, only the last write is kept, in memory, and all else reads as erased. */
  flash?: Storage;
}

export interface StandIn {
  /** What the firmware takes for its global object. */
  globals: object;
  seconds: number;
  /** Of the timer, from `seconds` when it was set. */
  delayMs: number;
  wake(): void;
  /** The interval that looks whether that timer still runs. */
  patrol(): void;
  isListening(): boolean;
  /** Of an nRF24. */
  poweredDown: boolean;
  channel: number;
  /** How often it has changed channel since this was cleared. */
  hops: number;
  /** The files written to since this was cleared, where Storage is only pretended. */
  wrote: string;
  /** Gets a burst ready to be read, and returns what to call `onFrame` with. */
  arrive(burst: ArrayLike<number>): unknown;
  onFrame(event: unknown): void;
  /** Whether a burst has been handed to an nRF24 since the last call. */
  takeLoaded(): boolean;
  /** The burst that has been put on the air since the last call, if any. */
  takeSent(): Uint8Array | undefined;
}

const enum Chip {
  FrameBytes = 32,
  WritePayload = 0xa0,
  WriteChannel = 0x25,
  ConfigTx = 0x3e,
  ConfigRx = 0x3f,
  ConfigOff = 0x3d,
  Arrived = 0x40,
  /** Nothing is waiting, and the last frame has been sent. */
  Idle = 0x2e,
}

const ERASED = new Array(200).join("\xff");

const copyOf = (burst?: Uint8Array): Uint8Array | undefined =>
  burst && new Uint8Array(new Uint8Array(burst.buffer));

export function createStandIn(node: number, options: StandInOptions): StandIn {
  /** Frames that have arrived and are not read yet. The first to come is last in `frames`. */
  let left = 0;
  let ce = 0;
  let written: unknown;
  const frames: Uint8Array[] = [];
  const board = { seconds: 0, hops: 0 } as StandIn;
  /** The burst that was last handed to the chip: since `takeLoaded` was called, and before. */
  let loaded: Uint8Array | undefined;
  let ready: Uint8Array | undefined;
  /** A copy of it as it left, since the firmware may go on to the next within the same step. */
  let launched: Uint8Array | undefined;
  let advertised: Uint8Array | undefined;
  let scanning = false;
  let transmitting = false;
  const { pins, burstBytes, flash } = options;
  const frameCount = burstBytes / Chip.FrameBytes;
  for (let frame = 0; frame < frameCount; frame++) frames.push(new Uint8Array(1 + Chip.FrameBytes));

  const own: Record<string, string> = {};
  own[ID_FILE] = "" + node;
  own[KeyFile.Name] = options.key;
  let lastWritten: Uint8Array | string;
  let writtenTo = "";
  let writtenAt: number | undefined;
  const pretended: Storage = {
    read: (name, offset, length) =>
      offset === writtenAt && name === writtenTo
        ? (lastWritten as string)
        : ERASED.substr(0, length),
    readArrayBuffer: () => undefined,
    write(name, data, offset) {
      lastWritten = data;
      writtenTo = name;
      writtenAt = offset;
      board.wrote += name;
      return true;
    },
    erase() {},
  };
  const kept = flash || pretended;
  const prefix = flash ? "" + node : "";
  const storage: Storage = {
    read: (name, offset, length) => own[name] || kept.read(prefix + name, offset, length),
    readArrayBuffer: (name) =>
      name === StateFile.Journal
        ? new Uint8Array(options.founding).buffer
        : kept.readArrayBuffer(prefix + name),
    write: (name, data, offset, size) => kept.write(prefix + name, data, offset, size),
    erase: (name) => kept.erase(prefix + name),
  };
  // While it sends, each look at the clock finds a copy due, so that only the driver's work is counted.
  let hurriedSeconds = 0;
  let isHurried = false;
  function hurriedTime(): number {
    return isHurried ? (hurriedSeconds += options.copyMs / 1000) : board.seconds;
  }
  function hurry(): void {
    written = isHurried = true;
    hurriedSeconds = board.seconds - options.copyMs / 1000;
  }
  function hop(channel: number): void {
    board.channel = channel;
    board.hops++;
  }

  const globals: Record<string, unknown> = {
    getTime: options.copyMs ? hurriedTime : () => board.seconds,
    setTimeout(wake: () => void, delayMs: number) {
      board.wake = wake;
      board.delayMs = delayMs;
      return 1;
    },
    setInterval: (patrol: () => void) => (board.patrol = board.patrol || patrol),
    clearTimeout() {},
    setWatch: (onEdge: StandIn["onFrame"]) => (board.onFrame = onEdge),
    require: (module: string) => (module === "Storage" ? storage : options.crypto),
    print() {},
    btoa,
    setDeepSleep() {},
    E: options.E,
    process: options.process,
    NRF: {
      setAdvertising: (_: object, given: AdvertisingOptions) =>
        (advertised = given.manufacturerData),
      getSecurityStatus: () => ({ advertising: true }),
      setScan(onAdvertisement?: StandIn["onFrame"]) {
        if ((scanning = !!onAdvertisement)) board.onFrame = onAdvertisement as StandIn["onFrame"];
      },
    },
  };
  const idlePin = { write() {}, mode() {} };
  for (const name of [pins.sck, pins.miso, pins.mosi, pins.csn, pins.irq]) globals[name] = idlePin;
  // A bound native call costs 1 to 2 loops, so each that the driver binds has a short function here.
  // A native one is bound beside it, to take the variables that it would.
  const held: unknown[] = [];
  const bind =
    (choose: (first: unknown, second: unknown) => unknown) =>
    (owner: object, first: number, second: number, third: number): unknown => {
      held.push(Math.min.bind(owner, first, second, third));
      return choose(first, second);
    };
  const idle = (): void => {};
  const readStatus = (): number => (left ? Chip.Arrived : Chip.Idle);
  const readFrame = (): Uint8Array => frames[--left];
  const setCe = [() => (ce = 0), () => (ce = 1)];
  const launch = options.copyMs ? hurry : (): boolean => (written = true);
  const toSending = options.isProfiled
    ? launch
    : (): void => {
        launch();
        launched = copyOf(loaded || ready);
      };
  const toListening = (): boolean => (isHurried = false);
  globals[pins.ce] = { write: { bind: bind((level) => setCe[level as number]) } };
  // Each register holds what the driver asks after, and both queues are empty.
  const send = (asked: string): string => (asked[0] === "\x17" ? "\x2e\x11" : asked);
  const write = (command: number, data: unknown): unknown =>
    command === Chip.WritePayload
      ? (loaded = data as Uint8Array)
      : command === Chip.WriteChannel
        ? hop(data as number)
        : (board.poweredDown = data === Chip.ConfigOff);
  send.bind = bind((data) => (data === 255 ? readStatus : readFrame)) as never;
  write.bind = bind((command, data) => {
    if (command === Chip.WritePayload) return () => (loaded = data as Uint8Array);
    if (data === Chip.ConfigRx && options.copyMs) return toListening;
    return data === Chip.ConfigTx ? toSending : idle;
  }) as never;
  globals[pins.spi] = { setup: idle, send, write };

  board.isListening = () => scanning || (!!ce && !transmitting);
  board.arrive = (burst) => {
    const bytes = new Uint8Array(burst);
    if (burstBytes < Chip.FrameBytes) return { manufacturerData: bytes.buffer };
    left = frameCount;
    frames.forEach((frame, at) =>
      frame.set(
        new Uint8Array(bytes.buffer, (frameCount - 1 - at) * Chip.FrameBytes, Chip.FrameBytes),
        1,
      ),
    );
    return { time: board.seconds };
  };
  board.takeLoaded = () => {
    const isNew = !!loaded;
    ready = loaded || ready;
    loaded = undefined;
    return isNew;
  };
  board.takeSent = () => {
    transmitting = !!written && burstBytes > Chip.FrameBytes && (!options.copyMs || isHurried);
    isHurried = false;
    const sent = written ? launched || copyOf(loaded || ready) : copyOf(advertised);
    written = advertised = launched = undefined;
    return sent;
  };
  board.globals = globals;
  return board;
}
