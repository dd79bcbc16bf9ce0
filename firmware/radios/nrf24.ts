/** The nRF24L01+ as a plain broadcast radio: 32-byte frames at 1 Mbit/s, with no acknowledgements. */
import type { Espruino, Pin, Spi } from "../espruino.js";
import type { FrameListener, Radio } from "./radio.js";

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
  DynamicPayloads = 0x1c,
  Features = 0x1d,
}

const enum Bits {
  /** Powered up, a two-byte CRC, and the IRQ pin for arrivals only. */
  ConfigTx = 0x3e,
  ConfigRx = 0x3f,
  /** In STATUS. */
  Arrived = 0x40,
  AllFlags = 0x70,
  RxEmpty = 0x0e,
  /** In FIFO_STATUS. */
  TxEmpty = 0x10,
}

const enum Limit {
  FrameBytes = 32,
  /** The receive queue holds three; one more may arrive while they are read. */
  FramesPerEdge = 4,
  /** A frame is out in half a millisecond, which this many reads outlast on any board. */
  SendPolls = 20,
}

// Short transfers go as strings, which cost the interpreter far less than typed arrays do.
const READ_PAYLOAD_WIDTH = "\x11.";
const READ_FIFO_STATUS = "\x17.";
const CLEAR_ARRIVED = "\x27\x40";

export function createNrf24(board: Espruino, onFrame: FrameListener, options: Nrf24Options): Radio {
  let spi: Spi, csn: Pin, ce: Pin;
  let unserved = false;
  let loaded = false;
  let configured = false;
  let watch: number | undefined;
  // A read returns STATUS and then the frame, so it lands one byte short of a word.
  const buffer = new ArrayBuffer(4 + Limit.FrameBytes);
  const reply = new Uint8Array(buffer, 3);
  const readPayload = new Uint8Array(1 + Limit.FrameBytes).fill(Command.ReadPayload);
  const sending = new Uint8Array(Limit.FrameBytes);

  function drain(edge: { time: number }): void {
    unserved = false;
    // Only the first frame made the edge. Those queued behind it have no time of arrival.
    for (
      let atMs = edge.time * 1000, left = Limit.FramesPerEdge, more = true;
      more && left--;
      atMs = NaN
    ) {
      reply.set(spi.send(readPayload, csn));
      more = (spi.send(CLEAR_ARRIVED, csn).charCodeAt(0) & Bits.RxEmpty) !== Bits.RxEmpty;
      if (!(reply[0] & Bits.RxEmpty)) onFrame(atMs);
    }
  }

  function write(register: Register, value: number | number[]): void {
    spi.write(Command.Write | register, value, csn);
  }

  function attach(): void {
    const named = <Part>(role: keyof Nrf24Options["pins"]): Part => {
      if (board[options.pins[role]] === undefined)
        throw "nRF24: this board has no " + options.pins[role];
      return board[options.pins[role]] as Part;
    };
    spi = named("spi");
    csn = named("csn");
    ce = named("ce");
    const irq = named<Pin>("irq");
    csn.write(1);
    irq.mode("input_pullup");
    spi.setup({ sck: named("sck"), miso: named("miso"), mosi: named("mosi"), baud: 4000000 });
    watch = board.setWatch(drain, irq, { repeat: true, edge: "falling" });
  }

  /** Writes every register that matters, since another program may have had the chip before us. */
  function configure(): string | undefined {
    // It starts unlike the preamble and changes level often, as the data sheet advises.
    const address = [0x52, 0x4c, 0x6b, 0x39, 0xd3];
    ce.write(0);
    write(Register.AutoAcknowledge, 0);
    write(Register.Retransmission, 0);
    write(Register.DynamicPayloads, 0);
    write(Register.Features, 0);
    write(Register.EnabledPipes, 1);
    write(Register.AddressWidth, 3);
    write(Register.RxAddress, address);
    write(Register.TxAddress, address);
    write(Register.PayloadWidth, Limit.FrameBytes);
    write(Register.Channel, options.channel);
    // 1 Mbit/s at 0 dBm.
    write(Register.RfSetup, 6);
    spi.write(Command.FlushTx, [], csn);
    spi.write(Command.FlushRx, [], csn);
    write(Register.Status, Bits.AllFlags);
    write(Register.Config, Bits.ConfigRx);
    loaded = unserved = false;

    const width = spi.send(READ_PAYLOAD_WIDTH, csn).charCodeAt(1);
    configured = width === Limit.FrameBytes;
    if (configured) return;
    if (width === 255) return "nRF24 reads 255: MISO and MOSI swapped, or no chip";
    return width
      ? "nRF24 reads back wrongly: check SCK, MOSI and wire length"
      : "nRF24 reads 0: check power, CSN and MISO";
  }

  function check(): string | undefined {
    if (watch === undefined) attach();
    if (!configured) return configure();
    const fifo = spi.send(READ_FIFO_STATUS, csn);
    let fault;
    // CONFIG would not show a reset, because `send` writes it again.
    if (spi.send(READ_PAYLOAD_WIDTH, csn).charCodeAt(1) !== Limit.FrameBytes)
      fault = "nRF24 was reset: check its power supply";
    else if (!loaded && !(fifo.charCodeAt(1) & Bits.TxEmpty))
      fault = "nRF24 does not send: check CE";
    else if (unserved) fault = "nRF24 does not interrupt: check IRQ";
    // An arrival that is flagged now must have been served by the next check.
    unserved = !!(fifo.charCodeAt(0) & Bits.Arrived);
    return fault && (configure() || fault);
  }

  function prepare(): void {
    if (loaded) spi.write(Command.FlushTx, [], csn);
    spi.write(Command.WritePayload, sending, csn);
    loaded = true;
  }

  function send(): void {
    // Registers may be written in standby only. The interpreter makes the pulse last over 10 µs.
    ce.write(0);
    spi.write(Command.Write | Register.Config, Bits.ConfigTx, csn);
    ce.write(1);
    ce.write(0);
    for (let polls = Limit.SendPolls; polls--;)
      if (spi.send(READ_FIFO_STATUS, csn).charCodeAt(1) & Bits.TxEmpty) break;
    spi.write(Command.Write | Register.Config, Bits.ConfigRx, csn);
    ce.write(1);
    loaded = false;
  }

  return {
    prepare,
    send,
    check,
    listen: () => ce.write(1),
    sleep: () => ce.write(0),
    sending,
    received: new Uint8Array(buffer, 4),
    close() {
      if (watch === undefined) return;
      ce.write(0);
      board.clearWatch(watch);
    },
  };
}
