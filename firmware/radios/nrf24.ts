/** The nRF24L01+ as a plain broadcast radio: 32-byte frames, with no acknowledgements. */
import type { Espruino, Pin, Spi } from "../board/espruino.js";
import type { NodeSettings } from "../settings.js";
import { Bits, Command, Payload, Preset, presetsFor, Register } from "./nrf24-registers.js";
import type { HoppingRadio, Radio } from "./radio.js";

export interface Nrf24Options {
  /** 2400 MHz plus this many. */
  channel: number;
  /** Those to hop over, of which `channel` is the first. */
  channels?: number[];
  /** The names of the SPI port and of the pins. */
  pins: Record<"spi" | "sck" | "miso" | "mosi" | "csn" | "ce" | "irq", string>;
}

const enum Limit {
  /** The receive queue holds three frames. */
  Queued = 3,
  /** At 1 Mbit/s a frame takes half a millisecond, which this many reads outlast on any board. */
  Polls = 12,
  /** Between two frames of a burst the sender settles for 0.13 ms. */
  GapMs = 0.3,
}

/** Registers are read back a few at a time, so that no pause is long. */
const enum Audit {
  /** So many after each round in which nothing arrived. */
  Presets = 3,
  /** While frames arrive only the address to send to can be wrong, and it is read this rarely. */
  Checks = 4,
}

/** What is known of arrivals since the last check. */
const enum Arrivals {
  None,
  Served,
  /** The chip had flagged one at the last check, and no interrupt has come. */
  Unserved,
}

export function createNrf24(board: Espruino, options: Nrf24Options, settings: NodeSettings): Radio {
  // Bound once, because the interpreter takes longer to find a method than to run it.
  let readPayload: () => Uint8Array, clearFlags: () => void, readStatus: () => number;
  const { getTime } = board;
  const { burstBytes } = settings;
  const frameCount = burstBytes / Payload.Bytes;
  // A read returns STATUS and then the frame, so it lands one byte short of a word.
  const reply = new Uint8Array(new ArrayBuffer(4 + burstBytes), 3);
  const setReply = reply.set.bind(reply);
  let arrivals = Arrivals.None;
  const radio = {
    sending: new Uint8Array(burstBytes),
    received: new Uint8Array(reply.buffer, 4),
  } as HoppingRadio;
  const frames: Uint8Array[] = [];
  if (frameCount > 1)
    for (let at = 0; at < burstBytes; at += Payload.Bytes)
      frames.push(new Uint8Array(radio.sending.buffer, at, Payload.Bytes));
  let ceLow: () => void, ceHigh: () => void;
  let toSending: () => void, toListening: () => void, writePayload: () => void;
  let spi: Spi, csn: Pin;
  /** Of a message in several bursts, the next comes too soon. */
  const mayNap = settings.wakeRounds > 0 && settings.burstsPerMessage === 1;
  let listening = false;
  let sending = false;
  let loaded = false;
  let configured = false;
  let watch: number | undefined;
  const { pins } = options;
  const channels = options.channels as number[];
  const presets = presetsFor(settings, options.channel);
  let nextPreset = 0;
  let servedChecks = 0;
  /** The place in `channels` of the one that it is on. */
  let tuned = 0;

  function standBy(): void {
    listening = false;
    ceLow();
  }

  function isFrameWaiting(): boolean {
    return !(readStatus() & Bits.RxEmpty);
  }

  /** Gives the next frame of a burst the time to arrive, and says whether it has. */
  function awaitFrame(): boolean {
    const untilSeconds =
      getTime() + (Limit.GapMs + Payload.BitsOnAir / settings.dataRateKbps) / 1000;
    while (getTime() < untilSeconds) if (isFrameWaiting()) return true;
    return isFrameWaiting();
  }

  function hasNextFrame(): boolean {
    return isFrameWaiting() || awaitFrame();
  }

  /** The last frame is stored first, since each one's STATUS lands on the end of the frame before. */
  function readBurst(): void {
    const first = readPayload();
    if (frameCount > 1 && hasNextFrame()) {
      const second = readPayload();
      if (frameCount > 2 && hasNextFrame()) setReply(readPayload(), 2 * Payload.Bytes);
      setReply(second, Payload.Bytes);
    }
    setReply(first);
  }

  function isPrompt(arrivalSeconds: number): boolean {
    return getTime() < arrivalSeconds + settings.promptMs / 1000;
  }

  /**
   * The queue is looked at after the flag is cleared. A frame that is there by then makes no edge
   * of its own, unless it has set the flag again, and has no time of arrival.
   */
  function onEdge(edge: { time: number; left?: number }): void {
    readBurst();
    if (mayNap && listening && radio.naps && isPrompt(edge.time)) ceLow();
    clearFlags();
    arrivals = Arrivals.Served;
    if (readStatus() & (Bits.Arrived | Bits.RxEmpty)) radio.onFrame(edge.time * 1000);
    else drain(edge);
    if (mayNap && listening) ceHigh();
  }

  function drain(edge: { time: number; left?: number }): void {
    const left = edge.left || Limit.Queued + 1;
    radio.onFrame(edge.time * 1000);
    if (left > 1) onEdge({ time: NaN, left: left - 1 });
  }

  /** Hops are frequent and this is rare, so it is left until a preset is needed. */
  function notePresentChannel(): void {
    if (settings.channelCount > 1)
      presets[Preset.Channel] = String.fromCharCode(Register.Channel, channels[tuned]);
  }

  function isLost(place: number): boolean {
    return spi.send(presets[place], csn).substr(1) !== presets[place].substr(1);
  }

  /** Writes every register that matters, since another program may have had the chip before us. */
  function configure(): string | undefined {
    // Functions that are declared here take no memory between calls.
    function write(preset: string): void {
      spi.write(Command.Write | preset.charCodeAt(0), preset.substr(1), csn);
    }

    function named<Part>(name: string): Part {
      const part = board[name];
      if (part === undefined) throw "nRF24: this board has no " + name;
      return part as Part;
    }

    function bound(command: number, data: number | Uint8Array): () => void {
      return spi.write.bind(spi, command, data, csn);
    }

    function attach(): void {
      spi = named(pins.spi);
      csn = named(pins.csn);
      const ce = named<Pin>(pins.ce);
      ceLow = ce.write.bind(ce, 0);
      radio.sleep = mayNap ? standBy : ceLow;
      ceHigh = ce.write.bind(ce, 1);
      const send = spi.send as (data: unknown, select: Pin) => never;
      readPayload = send.bind(
        spi,
        new Uint8Array(1 + Payload.Bytes).fill(Command.ReadPayload),
        csn,
      );
      readStatus = send.bind(spi, Command.Nothing, csn);
      clearFlags = bound(Command.Write | Register.Status, Bits.AllFlags);
      toSending = bound(Command.Write | Register.Config, Bits.ConfigTx);
      toListening = bound(Command.Write | Register.Config, Bits.ConfigRx);
      if (frameCount === 1) writePayload = bound(Command.WritePayload, radio.sending);
      csn.write(1);
      named<Pin>(pins.irq).mode("input_pullup");
      spi.setup({
        sck: named(pins.sck),
        miso: named(pins.miso),
        mosi: named(pins.mosi),
        baud: 4000000,
      });
      // Espruino drops a watch whose handler is interrupted, so it is set anew after any fault.
      radio.close();
      watch = board.setWatch(onEdge, named(pins.irq), { repeat: true, edge: "falling" });
    }

    attach();
    standBy();
    notePresentChannel();
    presets.forEach(write);
    spi.write(Command.FlushTx, [], csn);
    spi.write(Command.FlushRx, [], csn);
    clearFlags();
    toListening();
    loaded = sending = false;
    arrivals = Arrivals.None;

    // The chip ignores all for 100 ms after power comes on. If it took the first write, it took the rest.
    const fault = faultOfWidth(spi.send(presets[0], csn).charCodeAt(1));
    configured = !fault;
    return fault;
  }

  function faultOfWidth(width: number): string | undefined {
    if (width === 255) return "nRF24 reads 255: MISO and MOSI swapped, or no chip";
    if (width === 0) return "nRF24 reads 0: check power, CSN and MISO";
    if (width !== Payload.Bytes) return "nRF24 misreads: check SCK, MOSI and wire length";
    if (settings.dataRateKbps === 250 && isLost(Preset.RfSetup))
      return "nRF24 has no 250 kbit/s: only the nRF24L01+ does";
  }

  /** CONFIG needs no reading back, because each `send` and each waking writes it again. */
  function findsLostPreset(): boolean {
    notePresentChannel();
    for (let left: number = Audit.Presets; left; left--) {
      nextPreset = (nextPreset + 1) % Preset.Count;
      if (isLost(nextPreset)) return true;
    }
    return false;
  }

  function mendPresets(): string {
    return configure() || "nRF24 was reset or lost a register: check power";
  }

  function examine(): string | undefined {
    if (!configured) return configure();
    if (findsLostPreset()) return mendPresets();
    const fifo = spi.send(String.fromCharCode(Register.FifoStatus, 0), csn);
    const isStuck = !loaded && !(fifo.charCodeAt(1) & Bits.TxEmpty);
    if (isStuck) return configure() || "nRF24 does not send: check CE";
    if (arrivals === Arrivals.Unserved) return configure() || "nRF24 does not interrupt: check IRQ";
    arrivals = fifo.charCodeAt(0) & Bits.Arrived ? Arrivals.Unserved : Arrivals.None;
  }

  /** The data sheet allows payloads and registers to be written in standby only. */
  function loadBurst(): void {
    if (frameCount === 1) writePayload();
    else for (let at = 0; at < frameCount; at++) spi.write(Command.WritePayload, frames[at], csn);
  }

  function tune(index: number): void {
    tuned = index;
    standBy();
    spi.write(Command.Write | Register.Channel, channels[index], csn);
  }

  /** It does not wait for a timer, which would take longer than the copies do. */
  function sendCopies(launchedMs: number): void {
    const burstSeconds =
      (frameCount * (Limit.GapMs + Payload.BitsOnAir / settings.dataRateKbps)) / 1000;
    let dueSeconds = launchedMs / 1000;
    let goneSeconds = dueSeconds + burstSeconds;
    for (let left = settings.channelCount - 1; ; left--) {
      while (getTime() < goneSeconds);
      tune((tuned + 1) % settings.channelCount);
      if (!left) return;
      loadBurst();
      dueSeconds += settings.copyMs / 1000;
      while (getTime() < dueSeconds);
      ceHigh();
      goneSeconds = getTime() + burstSeconds;
    }
  }

  if (settings.channelCount > 1) {
    radio.tune = tune;
    radio.sendCopies = sendCopies;
  }
  radio.check = () => {
    if (arrivals !== Arrivals.Served || !configured) return examine();
    // Only a chip that is wired and set up to listen brings frames.
    arrivals = Arrivals.None;
    servedChecks = (servedChecks + 1) % Audit.Checks;
    if (!servedChecks && isLost(Preset.TxAddress)) return mendPresets();
  };
  radio.prepare = () => {
    standBy();
    if (loaded) spi.write(Command.FlushTx, [], csn);
    loadBurst();
    loaded = true;
  };
  // While CE stays high the chip empties its queue. No flag shows the last bit of several frames,
  // so for those the caller waits.
  radio.send = () => {
    standBy();
    if (!settings.sendMs) clearFlags();
    toSending();
    ceHigh();
    const launchedMs = getTime() * 1000;
    sending = true;
    loaded = false;
    if (!settings.sendMs)
      for (
        let polls = (Limit.Polls * 1000) / settings.dataRateKbps;
        polls && !(readStatus() & Bits.Sent);
      )
        polls--;
    return launchedMs;
  };
  radio.listen = () => {
    if (sending) {
      ceLow();
      toListening();
      sending = false;
    }
    listening = true;
    ceHigh();
  };
  if (settings.wakeRounds)
    radio.power = (on) => {
      standBy();
      spi.write(Command.Write | Register.Config, on ? Bits.ConfigRx : Bits.ConfigOff, csn);
    };
  radio.close = () => {
    if (watch === undefined) return;
    standBy();
    try {
      // Espruino hands out an id again once its watch is gone, so this one may be the application's.
      if (board["\xff"].watches[watch].pin === board[pins.irq]) board.clearWatch(watch);
    } catch {
      // It was gone already.
    }
  };
  return radio;
}
