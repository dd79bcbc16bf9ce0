/** The shared medium: who is in range, and which packets run into each other. */
import type { Timeline } from "./timeline.js";

export interface Packet {
  /** The antenna that sent it, or -1 for a stranger. */
  from: number;
  /** Channel, rate and address. Only a radio that is tuned alike takes the packet. */
  tuning: string;
  /** 2,400 MHz plus this. A packet with none may be anywhere in the band. */
  channel?: number;
  bytes: Uint8Array;
  startMs: number;
  endMs: number;
  /** For a node's own data: all the packets that go back to back with it, itself among them. */
  burst?: Packet[];
}

export interface Antenna {
  /** A packet in range has just ended with no other on top of it. The radio may not be listening. */
  arrive(packet: Packet): void;
}

export interface Propagation {
  /** The set of antennas that a packet reaches. Asked once, as it begins. */
  reach(packet: Packet): number;
  /** What one antenna makes of it, if not the bytes that were sent. */
  distort?(packet: Packet): Uint8Array;
}

interface Flight {
  packet: Packet;
  reach: number;
  /** Antennas that another packet reaches at the same time, or that have had this one. */
  jammed: number;
}

/** A receiver cannot shut out a stronger signal on the next channel. */
function overlap(one: Packet, other: Packet): boolean {
  if (one.channel === undefined || other.channel === undefined) return true;
  return Math.abs(one.channel - other.channel) <= 1;
}

/** Up to 32 antennas. */
export class Air {
  readonly antennas: Antenna[] = [];
  private readonly flights = new Set<Flight>();

  constructor(
    private readonly timeline: Timeline,
    private readonly propagation: Propagation = { reach: () => -1 },
  ) {}

  /** `isCancelled` is asked as the packet is due: its sender may have lost power by then. */
  transmit(packet: Packet, isCancelled?: () => boolean): void {
    this.timeline.at(packet.startMs, () => isCancelled?.() || this.begin(packet));
  }

  /**
   * A board's code runs ahead of the timeline. While it waits for the rest of a burst, this brings
   * it the packets that have ended by its own time.
   */
  catchUp(id: number, nowMs: number): void {
    for (const flight of this.flights) {
      const { burst, endMs } = flight.packet;
      const isLater = burst !== undefined && burst[0] !== flight.packet;
      if (isLater && endMs <= nowMs) this.deliver(flight, id);
    }
  }

  private begin(packet: Packet): void {
    const own = packet.from < 0 ? 0 : 1 << packet.from;
    const flight = { packet, reach: this.propagation.reach(packet) | own, jammed: own };
    for (const other of this.flights) {
      if (!overlap(packet, other.packet)) continue;
      other.jammed |= flight.reach;
      flight.jammed |= other.reach;
    }
    this.flights.add(flight);
    this.timeline.at(packet.endMs, () => this.end(flight));
  }

  private end(flight: Flight): void {
    this.flights.delete(flight);
    this.antennas.forEach((_, id) => this.deliver(flight, id));
  }

  private deliver(flight: Flight, id: number): void {
    if (!(flight.reach & ~flight.jammed & (1 << id))) return;
    flight.jammed |= 1 << id;
    const { packet } = flight;
    const bytes = this.propagation.distort?.(packet) ?? packet.bytes;
    this.antennas[id].arrive(bytes === packet.bytes ? packet : { ...packet, bytes });
  }
}
