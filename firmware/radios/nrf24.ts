/** The nRF24L01+ as a plain broadcast radio: 32-byte frames at 1 Mbit/s, with no acknowledgements. */
import type { Espruino, Pin, Spi } from "../board/espruino.js";
import type { NodeSettings } from "../settings.js";
import type { Radio } from "./radio.js";

export interface Nrf24Options {
  /** 2400 MHz plus this many. */
  channel: number;
  /** The names of the SPI port and of the pins. */
  pins: Record<"spi" | "sck" | "miso" | "mosi" | "csn" | "ce" | "irq", string>;
}

const enum Command {
  Write = 0x20,
  ReadPayload = 0x61,
  WritePayload = 0xa0,
  FlushTx = 0xe1,
  FlushRx = 0xe2,
  /** Only fetches STATUS. */
  Nothing = 0xff,
}

const enum Register {
  Config = 0x00,
  AutoAcknowledge = 0x01,
  EnabledPipes = 0x02,
  AddressWidth = 0x03,
  Retransmission = 0x04,
  Channel = 0x05,
  RfSetup = 0x06,
  Status = 0x07,
  RxAddress = 0x0a,
  TxAddress = 0x10,
  PayloadWidth = 0x11,
  FifoStatus = 0x17,
  DynamicPayloads = 0x1c,
  Features = 0x1d,
}

const enum Bits {
  /** Powered up, a two-byte CRC, and the IRQ pin for arrivals only. */
  ConfigTx = 0x3e,
  ConfigRx = 0x3f,
  ConfigOff = 0x3d,
  /** In STATUS. */
  Arrived = 0x40,
  Sent = 0x20,
  AllFlags = 0x70,
  RxEmpty = 0x0e,
  /** In FIFO_STATUS. */
  TxEmpty = 0x10,
}

const enum Limit {
  FrameBytes = 32,
  /** The receive queue holds three frames. */
  Queued = 3,
  /** A frame takes half a millisecond, which this many reads outlast on any board. */
  Polls = 12,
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
  const { burstBytes } = settings;
  // A read returns STATUS and then the frame, so it lands one byte short of a word.
  const reply = new Uint8Array(new ArrayBuffer(4 + burstBytes), 3);
  const setReply = reply.set.bind(reply);
  let arrivals = Arrivals.None;
  const radio = {
    sending: new Uint8Array(burstBytes),
    received: new Uint8Array(reply.buffer, 4),
  } as Radio;
  let ceLow: () => void, ceHigh: () => void;
  let toSending: () => void, toListening: () => void, writePayload: () => void;
  let spi: Spi, csn: Pin;
  let sending = false;
  let loaded = false;
  let configured = false;
  let watch: number | undefined;

  /** Last frame first, since each one's STATUS lands on the end of the frame before. */
  function readFrames(at: number): void {
    const frame = readPayload();
    if (at < burstBytes - Limit.FrameBytes) {
      let polls: number = Limit.Polls;
      while (polls && readStatus() & Bits.RxEmpty) polls--;
      if (polls) readFrames(at + Limit.FrameBytes);
    }
    setReply(frame, at);
  }

  /**
   * The queue is looked at after the flag is cleared. A frame that is there by then makes no edge
   * of its own, unless it has set the flag again, and has no time of arrival.
   */
  function onEdge(edge: { time: number; left?: number }): void {
    if (burstBytes > Limit.FrameBytes) readFrames(0);
    else setReply(readPayload());
    clearFlags();
    arrivals = Arrivals.Served;
    if (readStatus() & (Bits.Arrived | Bits.RxEmpty)) radio.onFrame(edge.time * 1000);
    else drain(edge);
  }

  function drain(edge: { time: number; left?: number }): void {
    const left = edge.left || Limit.Queued + 1;
    radio.onFrame(edge.time * 1000);
    if (left > 1) onEdge({ time: NaN, left: left - 1 });
  }

  function read(register: Register): Uint8Array {
    return spi.send(new Uint8Array([register, 0]), csn);
  }

  /** Writes every register that matters, since another program may have had the chip before us. */
  function configure(): string | undefined {
    // Functions that are declared here take no memory between calls.
    function write(register: Register, value: number | number[]): void {
      spi.write(Command.Write | register, value, csn);
    }

    function named<Part>(role: keyof Nrf24Options["pins"]): Part {
      const part = board[options.pins[role]];
      if (part === undefined) throw "nRF24: this board has no " + options.pins[role];
      return part as Part;
    }

    function bound(command: number, data: number | Uint8Array): () => void {
      return spi.write.bind(spi, command, data, csn);
    }

    function attach(): void {
      spi = named("spi");
      csn = named("csn");
      const ce = named<Pin>("ce");
      radio.sleep = ceLow = ce.write.bind(ce, 0);
      ceHigh = ce.write.bind(ce, 1);
      const send = spi.send as (data: unknown, select: Pin) => never;
      readPayload = send.bind(
        spi,
        new Uint8Array(1 + Limit.FrameBytes).fill(Command.ReadPayload),
        csn,
      );
      readStatus = send.bind(spi, Command.Nothing, csn);
      clearFlags = bound(Command.Write | Register.Status, Bits.AllFlags);
      toSending = bound(Command.Write | Register.Config, Bits.ConfigTx);
      toListening = bound(Command.Write | Register.Config, Bits.ConfigRx);
      if (burstBytes === Limit.FrameBytes)
        writePayload = bound(Command.WritePayload, radio.sending);
      csn.write(1);
      named<Pin>("irq").mode("input_pullup");
      spi.setup({ sck: named("sck"), miso: named("miso"), mosi: named("mosi"), baud: 4000000 });
      // Espruino drops a watch whose handler is interrupted, so it is set anew after any fault.
      radio.close();
      watch = board.setWatch(onEdge, named("irq"), { repeat: true, edge: "falling" });
    }

    // It starts unlike the preamble and changes level often, as the data sheet advises.
    const address = [0x52, 0x4c, 0x6b, 0x39, 0xd3];
    attach();
    ceLow();
    // The chip ignores all for 100 ms after power comes on. If it took the first write, it took the rest.
    write(Register.PayloadWidth, Limit.FrameBytes);
    write(Register.AutoAcknowledge, 0);
    write(Register.Retransmission, 0);
    write(Register.DynamicPayloads, 0);
    write(Register.Features, 0);
    write(Register.EnabledPipes, 1);
    write(Register.AddressWidth, 3);
    write(Register.RxAddress, address);
    write(Register.TxAddress, address);
    write(Register.Channel, options.channel);
    // 1 Mbit/s at 0 dBm.
    write(Register.RfSetup, 6);
    spi.write(Command.FlushTx, [], csn);
    spi.write(Command.FlushRx, [], csn);
    clearFlags();
    toListening();
    loaded = sending = false;
    arrivals = Arrivals.None;

    const width = read(Register.PayloadWidth)[1];
    configured = width === Limit.FrameBytes;
    if (configured) return;
    if (width === 255) return "nRF24 reads 255: MISO and MOSI swapped, or no chip";
    return width
      ? "nRF24 reads back wrongly: check SCK, MOSI and wire length"
      : "nRF24 reads 0: check power, CSN and MISO";
  }

  function examine(): string | undefined {
    if (!configured) return configure();
    const fifo = read(Register.FifoStatus);
    let fault;
    // CONFIG would not show a reset, because `send` writes it again.
    if (read(Register.PayloadWidth)[1] !== Limit.FrameBytes)
      fault = "nRF24 was reset: check its power supply";
    else if (!loaded && !(fifo[1] & Bits.TxEmpty)) fault = "nRF24 does not send: check CE";
    else if (arrivals === Arrivals.Unserved) fault = "nRF24 does not interrupt: check IRQ";
    arrivals = fifo[0] & Bits.Arrived ? Arrivals.Unserved : Arrivals.None;
    return fault && (configure() || fault);
  }

  radio.check = () => {
    if (arrivals !== Arrivals.Served || !configured) return examine();
    // Only a chip that is wired and set up brings frames.
    arrivals = Arrivals.None;
  };
  // The data sheet allows registers and payloads to be written in standby only.
  radio.prepare = () => {
    ceLow();
    if (loaded) spi.write(Command.FlushTx, [], csn);
    if (burstBytes > Limit.FrameBytes)
      for (let at = 0; at < burstBytes; at += Limit.FrameBytes)
        spi.write(
          Command.WritePayload,
          new Uint8Array(radio.sending.buffer, at, Limit.FrameBytes),
          csn,
        );
    else writePayload();
    loaded = true;
  };
  // While CE stays high the chip empties its queue. No flag shows the last bit of several frames,
  // so for those the caller waits.
  radio.send = () => {
    ceLow();
    if (!settings.sendMs) clearFlags();
    toSending();
    ceHigh();
    sending = true;
    loaded = false;
    if (!settings.sendMs)
      for (let polls: number = Limit.Polls; polls && !(readStatus() & Bits.Sent);) polls--;
  };
  radio.listen = () => {
    if (sending) {
      ceLow();
      toListening();
      sending = false;
    }
    ceHigh();
  };
  if (settings.wakeRounds)
    radio.power = (on) => {
      ceLow();
      spi.write(Command.Write | Register.Config, on ? Bits.ConfigRx : Bits.ConfigOff, csn);
    };
  radio.close = () => {
    if (watch === undefined) return;
    ceLow();
    try {
      // Espruino hands out an id again once its watch is gone, so this one may be the application's.
      if (board["\xff"].watches[watch].pin === board[options.pins.irq]) board.clearWatch(watch);
    } catch {
      // It was gone already.
    }
  };
  return radio;
}
