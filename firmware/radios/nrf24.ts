/** The nRF24L01+ as a plain broadcast radio: 32-byte frames at 1 Mbit/s, with no acknowledgements. */
import type { Espruino, Pin, Spi } from "../espruino.js";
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

/** Short transfers go as strings, which the interpreter need not build. */
const enum Transfer {
  ReadPayloadWidth = "\x11.",
  ReadFifoStatus = "\x17.",
  ClearFlags = "\x27\x70",
  /** The usual STATUS after a frame has been read: an arrival is flagged, and the queue is empty. */
  LastArrival = "\x4e",
}

/** What is known of arrivals since the last check. */
const enum Arrivals {
  None,
  Served,
  /** The chip had flagged one at the last check, and no interrupt has come. */
  Unserved,
}

export function createNrf24(board: Espruino, options: Nrf24Options): Radio {
  // Bound once, because the interpreter takes longer to find a method than to run it.
  let readPayload: () => Uint8Array, clearFlags: () => string;
  let ceLow: () => void, ceHigh: () => void;
  let spi: Spi, csn: Pin;
  let arrivals = Arrivals.None;
  let loaded = false;
  let configured = false;
  let watch: number | undefined;
  // A read returns STATUS and then the frame, so it lands one byte short of a word.
  const reply = new Uint8Array(new ArrayBuffer(4 + Limit.FrameBytes), 3);
  const setReply = reply.set.bind(reply);
  const radio = {
    sending: new Uint8Array(Limit.FrameBytes),
    received: new Uint8Array(reply.buffer, 4),
  } as Radio;

  function onEdge(edge: { time: number }): void {
    setReply(readPayload());
    arrivals = Arrivals.Served;
    if (clearFlags()[0] === Transfer.LastArrival) radio.onFrame(edge.time * 1000);
    else drain(edge.time * 1000);
  }

  /** Only the first frame made the edge. Those queued behind it have no time of arrival. */
  function drain(atMs: number): void {
    for (let left = Limit.FramesPerEdge; !(reply[0] & Bits.RxEmpty); atMs = NaN) {
      radio.onFrame(atMs);
      if (!--left) return;
      setReply(readPayload());
      clearFlags();
    }
  }

  function attach(): void {
    const named = <Part>(role: keyof Nrf24Options["pins"]): Part => {
      if (board[options.pins[role]] === undefined)
        throw "nRF24: this board has no " + options.pins[role];
      return board[options.pins[role]] as Part;
    };
    spi = named("spi");
    csn = named("csn");
    const ce = named<Pin>("ce");
    radio.sleep = ceLow = ce.write.bind(ce, 0);
    radio.listen = ceHigh = ce.write.bind(ce, 1);
    const irq = named<Pin>("irq");
    const command = new Uint8Array(1 + Limit.FrameBytes).fill(Command.ReadPayload);
    readPayload = spi.send.bind(spi, command, csn);
    clearFlags = (spi.send as (data: string, select: Pin) => string).bind(
      spi,
      Transfer.ClearFlags,
      csn,
    );
    csn.write(1);
    irq.mode("input_pullup");
    spi.setup({ sck: named("sck"), miso: named("miso"), mosi: named("mosi"), baud: 4000000 });
    watch = board.setWatch(onEdge, irq, { repeat: true, edge: "falling" });
  }

  /** Writes every register that matters, since another program may have had the chip before us. */
  function configure(): string | undefined {
    // It starts unlike the preamble and changes level often, as the data sheet advises.
    const address = [0x52, 0x4c, 0x6b, 0x39, 0xd3];
    const write = (register: Register, value: number | number[]): void =>
      spi.write(Command.Write | register, value, csn);
    ceLow();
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
    loaded = false;
    arrivals = Arrivals.None;

    const width = spi.send(Transfer.ReadPayloadWidth, csn).charCodeAt(1);
    configured = width === Limit.FrameBytes;
    if (configured) return;
    if (width === 255) return "nRF24 reads 255: MISO and MOSI swapped, or no chip";
    return width
      ? "nRF24 reads back wrongly: check SCK, MOSI and wire length"
      : "nRF24 reads 0: check power, CSN and MISO";
  }

  function examine(): string | undefined {
    if (watch === undefined) attach();
    if (!configured) return configure();
    const fifo = spi.send(Transfer.ReadFifoStatus, csn);
    let fault;
    // CONFIG would not show a reset, because `send` writes it again.
    if (spi.send(Transfer.ReadPayloadWidth, csn).charCodeAt(1) !== Limit.FrameBytes)
      fault = "nRF24 was reset: check its power supply";
    else if (!loaded && !(fifo.charCodeAt(1) & Bits.TxEmpty))
      fault = "nRF24 does not send: check CE";
    else if (arrivals === Arrivals.Unserved) fault = "nRF24 does not interrupt: check IRQ";
    arrivals = fifo.charCodeAt(0) & Bits.Arrived ? Arrivals.Unserved : Arrivals.None;
    return fault && (configure() || fault);
  }

  radio.check = () => {
    if (arrivals !== Arrivals.Served || !configured) return examine();
    // Only a chip that is wired and set up brings frames.
    arrivals = Arrivals.None;
  };
  radio.prepare = () => {
    if (loaded) spi.write(Command.FlushTx, [], csn);
    spi.write(Command.WritePayload, radio.sending, csn);
    loaded = true;
  };
  radio.send = () => {
    // Registers may be written in standby only. The interpreter makes the pulse last over 10 µs.
    ceLow();
    spi.write(Command.Write | Register.Config, Bits.ConfigTx, csn);
    ceHigh();
    ceLow();
    let polls: number = Limit.SendPolls;
    while (!(spi.send(Transfer.ReadFifoStatus, csn).charCodeAt(1) & Bits.TxEmpty) && --polls);
    spi.write(Command.Write | Register.Config, Bits.ConfigRx, csn);
    ceHigh();
    loaded = false;
  };
  radio.close = () => {
    if (watch === undefined) return;
    ceLow();
    board.clearWatch(watch);
  };
  return radio;
}
