/**
 * The nRF24L01+ behind its pins, after the product specification (v1.0): sections 6.1 (modes and
 * timing), 8.3 (SPI commands), 8.4 (FIFOs) and 9.1 (registers). It covers pipe 0 with static
 * payloads. It shares no constant with the driver, so that each checks the other. What the
 * specification does not promise counts as a misuse.
 */
import type { Air, Antenna, Packet } from "./air.js";
import { Duty, type RadioTimes } from "./duty.js";

const [CONFIG, EN_AA, EN_RXADDR, SETUP_AW, SETUP_RETR, RF_CH, RF_SETUP, STATUS] = Array(8).keys();
const [RX_ADDR_P0, TX_ADDR, RX_PW_P0, FIFO_STATUS] = [0x0a, 0x10, 0x11, 0x17];
const [R_RX_PAYLOAD, W_TX_PAYLOAD, FLUSH_TX, FLUSH_RX, NOP] = [0x61, 0xa0, 0xe1, 0xe2, 0xff];
const [PRIM_RX, PWR_UP, CRCO, EN_CRC] = [1, 2, 4, 8];
const [MAX_RT, TX_DS, RX_DR] = [0x10, 0x20, 0x40];
const [RF_DR_HIGH, RF_DR_LOW] = [0x08, 0x20];
const FIFO_DEPTH = 3;
/** The chip ignores SPI for this long after power comes on. */
export const POWER_ON_MS = 100;
/** From power-down to standby, with the slowest crystal that the specification allows. */
const START_UP_MS = 4.5;
const SETTLE_MS = 0.13;
const SHORTEST_PULSE_MS = 0.01;
/** Its synthesiser runs free while it sends, and drifts off the channel after this long. */
const LONGEST_SENDING_MS = 4;

function resetValues(): number[][] {
  const registers = Array.from({ length: 32 }, () => [0]);
  [0x08, 0x3f, 0x03, 0x03, 0x03, 0x02, 0x0e].forEach((value, at) => (registers[at] = [value]));
  registers[RX_ADDR_P0] = Array<number>(5).fill(0xe7);
  registers[TX_ADDR] = Array<number>(5).fill(0xe7);
  return registers;
}

export class Nrf24Chip implements Antenna {
  readonly duty = new Duty();
  /** What the driver did that the specification forbids. */
  readonly misuses = new Set<string>();
  /** Called when the IRQ pin falls. */
  onInterrupt: (atMs: number) => void = () => {};
  private registers = resetValues();
  private flags = 0;
  private rxFifo: Uint8Array[] = [];
  private txFifo: Uint8Array[] = [];
  private ceHighSinceMs: number | null = null;
  private readyAtMs = 0;
  private deafUntilMs = 0;
  /** Packets on the air, or that will be if CE stays high. The first `started` have left the queue. */
  private sending: Packet[] = [];
  private started = 0;
  private readonly cancelled = new WeakSet<Packet>();
  private readonly up = new Duty();
  private readonly transmitting = new Duty();
  private sendingMs = 0;
  /** For `RX_ADDR_P0` and `TX_ADDR`, until a register changes. */
  private readonly tunings = new Map<number, string>();
  /** Code runs ahead of the timeline, so a packet from before a change of channel may arrive after it. */
  private former = { untilMs: -Infinity, tuning: "" };

  constructor(
    private readonly air: Air,
    private readonly id: number,
  ) {}

  /** A loss of power, however short. */
  reset(nowMs: number): void {
    this.registers = resetValues();
    this.tunings.clear();
    this.flags = 0;
    this.rxFifo = [];
    this.txFifo = [];
    for (const packet of this.sending.splice(0)) this.cancelled.add(packet);
    this.started = 0;
    this.deafUntilMs = nowMs + POWER_ON_MS;
    for (const duty of [this.duty, this.up, this.transmitting]) duty.switchOff(nowMs);
  }

  /** A glitch of the supply that puts one register back as a reset leaves it, or to `bytes`. */
  upset(register: number, bytes = resetValues()[register]): void {
    this.registers[register] = bytes;
    this.tunings.clear();
  }

  times(nowMs: number): RadioTimes {
    const { sendingMs } = this;
    const readyMs = Math.max(this.transmitting.onMs(nowMs) - sendingMs, 0);
    return { receivingMs: this.duty.onMs(nowMs), sendingMs, readyMs, upMs: this.up.onMs(nowMs) };
  }

  setCe(high: boolean, nowMs: number): void {
    this.finishSending(nowMs);
    if (!high && nowMs - (this.ceHighSinceMs ?? -Infinity) < SHORTEST_PULSE_MS)
      this.misuses.add("CE pulse under 10 µs");
    if (high && this.value(CONFIG) & PWR_UP && nowMs < this.readyAtMs)
      this.misuses.add("CE raised before the chip had started");
    // A packet that has begun is finished. The rest stay in the queue.
    if (!high) for (const packet of this.sending.splice(this.started)) this.cancelled.add(packet);
    this.ceHighSinceMs = high ? (this.ceHighSinceMs ?? nowMs) : null;
    this.enterMode(nowMs);
  }

  /** One transfer with CSN low. STATUS goes out while the command comes in. */
  transfer(input: Uint8Array, nowMs: number): Uint8Array {
    this.finishSending(nowMs);
    const output = new Uint8Array(input.length);
    if (nowMs < this.deafUntilMs) return output;
    const command = input[0];
    if (command === NOP) this.air.catchUp(this.id, nowMs);
    if (this.duty.isOn && [W_TX_PAYLOAD, FLUSH_TX].includes(command))
      this.misuses.add("payload loaded or flushed in receive mode");
    const reply = (bytes: ArrayLike<number> = []): void => {
      for (let at = 1; at < output.length; at++) output[at] = bytes[at - 1];
    };
    output[0] = this.status();
    if (command < 0x20) reply(this.read(command));
    else if (command < 0x40) this.write(command & 0x1f, input, nowMs);
    else if (command === R_RX_PAYLOAD) reply(this.rxFifo.shift());
    else if (command === FLUSH_RX) this.rxFifo = [];
    else if (command === FLUSH_TX) this.txFifo = [];
    else if (command === W_TX_PAYLOAD) {
      if (this.txFifo.length < FIFO_DEPTH) this.txFifo.push(input.slice(1, 33));
    } else if (command !== NOP) this.misuses.add(`command ${command} is not modelled`);
    this.enterMode(nowMs);
    return output;
  }

  arrive({ bytes, tuning, startMs, endMs }: Packet): void {
    const open = this.value(EN_RXADDR) & 1 && bytes.length === this.value(RX_PW_P0);
    const wanted = startMs < this.former.untilMs ? this.former.tuning : this.tuning(RX_ADDR_P0);
    if (!open || tuning !== wanted || !this.duty.covers(startMs, endMs)) return;
    if (this.rxFifo.length === FIFO_DEPTH) return;
    this.rxFifo.push(bytes);
    this.raise(RX_DR, endMs);
  }

  private value(register: number): number {
    return this.registers[register][0];
  }

  private status(): number {
    return this.flags | (this.rxFifo.length ? 0 : 0x0e) | +(this.txFifo.length === FIFO_DEPTH);
  }

  private read(register: number): number[] {
    const fill = ({ length }: Uint8Array[]): number => +(length === 0) | (+(length === 3) << 1);
    if (register === FIFO_STATUS) return [fill(this.rxFifo) | (fill(this.txFifo) << 4)];
    return register === STATUS ? [this.status()] : this.registers[register];
  }

  private write(register: number, input: Uint8Array, nowMs: number): void {
    if (register === STATUS) return void (this.flags &= ~input[1]);
    if (this.duty.isOn || this.transmitting.isOn || this.sending.length > 0)
      return void this.misuses.add("register written outside standby and power-down");
    if (register === CONFIG && input[1] & ~this.value(CONFIG) & PWR_UP)
      this.readyAtMs = nowMs + START_UP_MS;
    if (register === RF_CH) this.former = { untilMs: nowMs, tuning: this.tuning(RX_ADDR_P0) };
    const crcBytes = this.crcBytes();
    this.registers[register] = this.registers[register].map((old, at) => input[at + 1] ?? old);
    // CONFIG is written at every change of mode, which leaves the tuning as it is.
    if (register !== CONFIG || this.crcBytes() !== crcBytes) this.tunings.clear();
    if (this.value(CONFIG) & PWR_UP) this.up.switchOn(nowMs);
    else this.up.switchOff(nowMs);
  }

  /** The IRQ pin is low while any flag is set that CONFIG does not mask. */
  private raise(flag: number, atMs: number): void {
    const unmasked = ~this.value(CONFIG);
    const falls = !(this.flags & unmasked) && flag & unmasked;
    this.flags |= flag;
    if (falls) this.onInterrupt(atMs);
  }

  private crcBytes(): number {
    // Acknowledgements force the CRC on.
    if (!(this.value(CONFIG) & EN_CRC) && !this.value(EN_AA)) return 0;
    return this.value(CONFIG) & CRCO ? 2 : 1;
  }

  private bitsPerMs(): number {
    const setup = this.value(RF_SETUP);
    return setup & RF_DR_LOW ? 250 : setup & RF_DR_HIGH ? 2000 : 1000;
  }

  /** The nine bits of packet control are left out when acknowledgements and retries are off. */
  private controlBits(): number {
    return this.value(EN_AA) || this.value(SETUP_RETR) & 0x0f ? 9 : 0;
  }

  private tuning(addressRegister: number): string {
    let tuning = this.tunings.get(addressRegister);
    if (tuning === undefined) {
      const address = this.registers[addressRegister].slice(0, this.value(SETUP_AW) + 2);
      const format = [this.bitsPerMs(), this.crcBytes(), this.controlBits()];
      tuning = ["nrf24", this.value(RF_CH), ...format, ...address].join();
      this.tunings.set(addressRegister, tuning);
    }
    return tuning;
  }

  private enterMode(nowMs: number): void {
    const config = this.value(CONFIG);
    const active = config & PWR_UP && this.ceHighSinceMs !== null;
    const fromMs = Math.max(nowMs, this.readyAtMs) + SETTLE_MS;
    if (active && !(config & PRIM_RX)) this.transmitting.switchOn(nowMs);
    else this.transmitting.switchOff(nowMs);
    if (active && config & PRIM_RX) return this.duty.switchOn(fromMs);
    this.duty.switchOff(nowMs);
    if (active && this.sending.length === 0 && !(this.flags & MAX_RT)) this.sendQueue(fromMs);
  }

  /** While CE is high one packet follows another, each taken to need the time to settle again. */
  private sendQueue(firstMs: number): void {
    const burst: Packet[] = [];
    const [tuning, channel] = [this.tuning(TX_ADDR), this.value(RF_CH)];
    let startMs = firstMs;
    // No model acknowledges, so a packet that asks for that fails, and holds up the rest.
    for (const bytes of this.txFifo.slice(0, this.value(EN_AA) & 1 ? 1 : FIFO_DEPTH)) {
      const airBytes = 1 + this.value(SETUP_AW) + 2 + bytes.length + this.crcBytes();
      const endMs = startMs + (8 * airBytes + this.controlBits()) / this.bitsPerMs();
      const packet = { from: this.id, tuning, channel, bytes, startMs, endMs, burst };
      if (endMs - firstMs > LONGEST_SENDING_MS) this.misuses.add("sent for over 4 ms at a time");
      burst.push(packet);
      this.air.transmit(packet, () => this.cancelled.has(packet));
      startMs = endMs + SETTLE_MS;
    }
    this.sending = [...burst];
  }

  /** Only TX_DS waits for a packet's last bit. The queue may show as empty from its first. */
  private finishSending(nowMs: number): void {
    const fails = this.value(EN_AA) & 1;
    while (this.sending[this.started]?.startMs - SETTLE_MS <= nowMs) {
      if (!fails) this.txFifo.shift();
      this.started++;
    }
    while (this.sending[0]?.endMs <= nowMs) {
      const { startMs, endMs } = this.sending.shift() as Packet;
      this.started--;
      this.sendingMs += SETTLE_MS + endMs - startMs;
      this.raise(fails ? MAX_RT : TX_DS, endMs);
    }
  }
}
