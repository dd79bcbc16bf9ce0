/** Repeated agreement: one instance of consensus after another, on a fixed grid of rounds. */
import type { Application } from "./application.js";
import { Value } from "./consensus/consensus.js";
import type { Consensus } from "./consensus/consensus.js";
import { alignUp } from "./consensus/packing.js";
import type { Log } from "./log/log.js";
import type { Marks } from "./marks.js";
import type { NodeSettings } from "./settings.js";
import { Kind } from "./tdma/frame.js";
import type { RoundUser } from "./tdma/rounds.js";

export interface InstanceParts {
  settings: NodeSettings;
  self: number;
  consensus: Consensus;
  marks: Marks;
  application: Application;
  log: Log;
}

const enum Rounds {
  /** A new reference starts this long before an instance, plus a round for each node to join in. */
  Lead = 8,
  /** A fault that lasts is logged again after so many rounds. */
  Reminder = 64,
}

export function createInstances(parts: InstanceParts): RoundUser {
  const { consensus, settings, log, marks, application, self } = parts;
  /** Not 0 while this node takes part. */
  let kind = 0;
  /** A decision heard while sitting out. */
  let learned: number = Value.None;
  let reference = -1;
  let round = 0;
  /** Whether the round that began last has ended, as it has unless the clock jumped. */
  let ended = false;
  let firstRound = 0;
  /** Whether the application has yet to hear how the instance came out. */
  let pending = false;
  /** Whether it is known to have begun. A node that has just booted may be in one that nobody holds. */
  let held = false;
  let lastFault = "";
  let lastFaultRound = 0;
  const { instanceRounds } = settings;

  function fault(message: string): void {
    if (message === lastFault && Math.abs(round - lastFaultRound) < Rounds.Reminder) return;
    lastFault = message;
    lastFaultRound = round;
    log.fault(message);
  }

  function tell(value: number): void {
    pending = false;
    log.outcome(reference, round, firstRound, value);
    try {
      application.decided(value === Value.None ? null : value, firstRound / instanceRounds);
    } catch (error) {
      fault("decided: " + error);
    }
  }

  function takePart(): void {
    try {
      // A survey claims its rounds too, so that no two in its log have the same number.
      if (!marks.claim(reference, round) || settings.survey) return;
      const input = application.propose(round / instanceRounds, self) as number;
      if (input !== Math.floor(input) || input < 0 || input >= Math.pow(256, settings.valueBytes))
        throw "the proposal " + input + " does not fit valueBytes";
      consensus.start(input);
      kind = Kind.Message;
    } catch (error) {
      fault("sitting out: " + error);
    }
  }

  /** The round is the first of an instance, or does not follow on from the last one. */
  function changeInstance(newReference: number, newRound: number): void {
    const first = newRound - (newRound % instanceRounds);
    const another = newReference !== reference || first !== firstRound;
    if (another && pending && held) tell(Value.None);
    kind = 0;
    reference = newReference;
    round = newRound;
    firstRound = first;
    if (another) {
      learned = Value.None;
      held = round === first && ended;
    }
    pending = !settings.survey && (pending || another);
    if (another && held) takePart();
  }

  /** Other nodes' rows leave out beacons, so after one they would show loss where there was none. */
  function logRelayed(): void {
    const oldest = consensus.history.length - 1;
    const newest = round + 1 - firstRound === instanceRounds ? 0 : oldest;
    for (let age = oldest; age >= newest && age >= 0; age--)
      if (round - age > firstRound) log.relayed(reference, round - 1 - age, consensus.history[age]);
  }

  return {
    onMessage(sender, theirKind) {
      if (kind && theirKind) consensus.receive(sender);
      if (theirKind !== kind) {
        if (kind && theirKind !== Kind.Message) kind |= Kind.BeaconHeard;
        if (!kind && learned === Value.None) learned = consensus.announced();
        held = true;
      }
    },
    beginRound(newReference, newRound) {
      const follows = ended && newReference === reference && newRound === round + 1;
      if (follows && newRound % instanceRounds) round = newRound;
      else changeInstance(newReference, newRound);
      ended = false;
      return kind;
    },
    endRound(heard) {
      ended = true;
      if (kind) consensus.endRound();
      if (heard) log.round(reference, round, heard);
      if (kind === Kind.Message && log.wantsRelayed()) logRelayed();
      if (!pending) return;
      const value = kind ? consensus.decision() : learned;
      if (value !== Value.None) tell(value);
    },
    firstOwnRound(reached) {
      const lead = Math.min(Rounds.Lead + settings.nodeCount, instanceRounds);
      return alignUp(Math.max(marks.of(self), reached + lead), instanceRounds) - lead;
    },
    fault,
    inbox: consensus.inbox,
    outbox: consensus.outbox,
  };
}
