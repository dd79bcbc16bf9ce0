/**
 * A radio that hears all nodes and knows their settings, but not their key. It forges messages that
 * announce a decision, alters real ones, and plays back what it has recorded. Its frames collide
 * like any others, and it sends too few to jam.
 */
import { Value } from "../../../firmware/consensus/consensus.js";
import { lowBits, unsignedView } from "../../../firmware/consensus/packing.js";
import { Head } from "../../../firmware/consensus/quorum.js";
import { Word } from "../../../firmware/instances/demand.js";
import type { NodeSettings } from "../../../firmware/settings.js";
import { Field, Frame, Kind, Mask } from "../../../firmware/tdma/frame.js";
import { randomBelow, type Random } from "../../model/random.js";
import type { Algorithm } from "../../project/limits.js";
import { createLockstep } from "../replay/lockstep.js";
import { FACTORIES } from "../replay/settings.js";
import type { Air, Packet } from "../models/air.js";
import { bytesOf, headerOf, indexOf, resent, sealed } from "./bursts.js";

/** The chance of each kind of attack in a round. */
const CHANCE = { forge: 0.3, alter: 0.15, playBack: 0.03 };
/** A playback is one node's bursts at their own pace, for long enough to be followed. */
const PLAYED_ROUNDS = 12;
/** Of each node it keeps so many bursts from the start, when clocks are not yet one, and the latest. */
const KEPT_BURSTS = 2000;
const FORGED_VALUES = 4;

export class Intruder {
  /** Frames that it has sent. */
  frames = 0;
  private readonly recordings: Packet[][][];
  private readonly decidedMessages = new Map<number, Uint8Array>();
  private readonly values: number[];

  constructor(
    private readonly settings: NodeSettings,
    private readonly algorithm: Algorithm,
    private readonly air: Air,
    private readonly random: Random,
  ) {
    this.recordings = Array.from({ length: settings.nodeCount }, () => []);
    const anyValue = (): number => randomBelow(random, 256 ** settings.valueBytes);
    this.values = Array.from({ length: FORGED_VALUES }, anyValue);
  }

  /** A node's burst is going on the air. */
  hear(burst: Packet[]): void {
    const { random, settings } = this;
    const recording = this.recordings[burst[0].from];
    if (recording.push(burst) > 3 * KEPT_BURSTS) recording.splice(KEPT_BURSTS, KEPT_BURSTS);
    if (indexOf(burst[0], this.settings) !== 0) return;
    const happens = (chance: number): boolean => random() * settings.nodeCount < chance;
    // Between this node's slot and the next.
    const gapMs = settings.slotMs - (settings.slotMs - settings.busyMs) / 2;
    if (happens(CHANCE.forge) && !settings.survey) this.forge(burst, gapMs);
    else if (happens(CHANCE.alter)) this.alter(burst, gapMs);
    else if (happens(CHANCE.playBack)) this.playBack(recording, burst[0].startMs + gapMs);
  }

  /** In this round, and in the name of any node. */
  private forge(burst: Packet[], gapMs: number): void {
    const { settings, random } = this;
    const real = bytesOf(burst);
    const value = this.values[randomBelow(random, FORGED_VALUES)];
    // Any report goes first. One of zeros says that node 0 has just made it.
    const { reportBytes } = settings;
    const message = new Uint8Array(settings.messageBytes);
    message.set(this.announcing(value, real.subarray(reportBytes)), reportBytes);
    const sender = randomBelow(random, settings.nodeCount);
    const alike = (headerOf(burst[0]) & Mask.Alike) | Mask.AgeInPlace | Kind.Message;
    for (let index = 0; index < settings.burstsPerMessage; index++) {
      const bytes = real.slice();
      new Int32Array(bytes.buffer)[0] = alike | (index << Field.Index) | (sender << Field.Sender);
      const at = index * settings.fragmentBytes;
      bytes.set(message.subarray(at, at + settings.fragmentBytes), Frame.FragmentAt);
      this.send(resent(burst, gapMs + index * settings.frameMs, sealed(bytes, settings)));
    }
  }

  /** One bit differs, under the old checksum or a new one. */
  private alter(burst: Packet[], gapMs: number): void {
    const { settings, random } = this;
    const bytes = bytesOf(burst);
    const bit = randomBelow(random, 8 * (bytes.length - settings.checksumBytes));
    bytes[bit >> 3] ^= 1 << (bit & 7);
    this.send(resent(burst, gapMs, random() < 0.5 ? bytes : sealed(bytes, settings)));
  }

  private playBack(recording: Packet[][], atMs: number): void {
    const { settings, random } = this;
    // Half the time from the very start, when the node was its own reference.
    const first = random() < 0.5 ? 0 : randomBelow(random, recording.length);
    const count = PLAYED_ROUNDS * settings.repeats * settings.burstsPerMessage;
    const delayMs = atMs - recording[first][0].startMs;
    for (const burst of recording.slice(first, first + count)) this.send(resent(burst, delayMs));
  }

  private send(packets: Packet[]): void {
    for (const packet of packets) this.air.transmit(packet, () => !++this.frames);
  }

  /** A message that says `value` has been decided. `real` is the first burst of a true one. */
  private announcing(value: number, real: Uint8Array): Uint8Array {
    const { settings } = this;
    if (settings.onDemand) {
      const message = new Uint8Array(Math.max(settings.messageBytes, Head.DecisionAt + 4));
      message.set(real.subarray(Frame.FragmentAt, Frame.FragmentAt + 4));
      new Int32Array(message.buffer, 0, 2)[Word.Known] += 2;
      unsignedView(message.buffer, Head.DecisionAt, 1, settings.valueBytes)[0] = value;
      return message.subarray(0, settings.messageBytes - settings.reportBytes);
    }
    const known = this.decidedMessages.get(value);
    if (known) return known;
    // It runs the algorithm by itself, with that value for every input.
    const network = createLockstep(FACTORIES[this.algorithm], settings);
    const heard = new Uint32Array(settings.nodeCount).fill(lowBits(settings.nodeCount));
    network.start(network.nodes.map(() => value));
    while (network.nodes[0].decision() === Value.None) network.step(heard, 0);
    if (this.algorithm === "voting" && settings.bound > 2) network.step(heard, 0);
    this.decidedMessages.set(value, network.nodes[0].outbox.slice());
    return this.announcing(value, real);
  }
}
