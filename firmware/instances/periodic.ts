/** The paper's algorithms: one instance of consensus after another, on a fixed grid of rounds. */
import { createCaller } from "../app/caller.js";
import type { InstanceParts } from "../app/caller.js";
import { Value } from "../consensus/consensus.js";
import { MarkOn } from "./marks.js";
import { Kind } from "../tdma/frame.js";
import type { RoundUser } from "../tdma/rounds.js";

const enum Rounds {
  /**
   * A numbering only rises, since its reference starts above its own mark. So once others have been
   * heard in it for so many rounds, an instance that begins is none that began before the boot.
   */
  Witnessed = 3,
}

export function createInstances(parts: InstanceParts): RoundUser {
  /** Has `Kind.Message` while this node takes part. */
  let kind = 0;
  const { settings, log } = parts;
  const consensus = parts.createConsensus(settings, parts.self);
  const receive = consensus.receive;
  let round = 0;
  let reference = -1;
  /** Whether the round that began last has ended, as it has unless the clock jumped. */
  let ended = false;
  /** Whether the application has yet to hear how the instance came out. */
  let pending = false;
  let witnessed = 0;
  /** A decision heard while sitting out. */
  let learned: number = Value.None;
  let firstRound = 0;
  /** Whether it is known to have begun. A node that has just booted may be in one that nobody holds. */
  let held = false;
  /** The last round in which this node, or a neighbour, took part and had no decision. */
  let undecidedRound = 0;
  /** For each reference, the first round in which this boot has begun no instance. */
  const unused = new Int32Array(settings.nodeCount);
  const unusedAtBoot = parts.marks.atBoot[MarkOn.Rounds];
  const caller = createCaller(parts);
  const { instanceRounds } = settings;

  function meetOtherKind(theirs: number): void {
    if (!(kind & Kind.Message)) {
      if (learned === Value.None && theirs) learned = consensus.announced();
    } else if ((theirs & ~Kind.Decided) !== Kind.Message) kind |= Kind.BeaconHeard;
    if (settings.wakeRounds && theirs & Kind.Message && !(theirs & Kind.Decided))
      undecidedRound = round;
    held = true;
  }

  function tell(value: number): void {
    pending = false;
    log.outcome(reference, round, firstRound, value);
    caller.tell(value, firstRound / instanceRounds);
  }

  /** A blank board has no mark, so all that it follows may be from before its boot. */
  function mayPredateBoot(): boolean {
    return unusedAtBoot ? round < unusedAtBoot : reference !== parts.self && !unused[reference];
  }

  function takePart(): void {
    if (round < unused[reference] || (witnessed < Rounds.Witnessed && mayPredateBoot())) return;
    unused[reference] = round + 1;
    const input = caller.ask(round / instanceRounds);
    if (input === undefined) return;
    // No opinion counts as the lowest value.
    consensus.start(Math.max(input, 0));
    kind = Kind.Message;
  }

  /** The round is the first of an instance, or does not follow on from the last one. */
  function changeInstance(newReference: number, newRound: number, marked: boolean): void {
    const first = newRound - (newRound % instanceRounds);
    const another = newReference !== reference || first !== firstRound;
    if (another && pending && held) tell(Value.None);
    // A node that has slept is out of the instance, and goes on showing its decision.
    kind = settings.wakeRounds && !another ? kind & Kind.Decided : 0;
    if (!ended) witnessed = 0;
    reference = newReference;
    round = newRound;
    firstRound = first;
    if (another) {
      learned = Value.None;
      held = round === first && ended;
    }
    pending = !settings.survey && (pending || another);
    if (!settings.survey && another && held && marked) takePart();
  }

  /** Other nodes' rows leave out beacons, so after one they would show loss where there was none. */
  function logRelayed(): void {
    const oldest = consensus.history.length - 1;
    const newest = round + 1 - firstRound === instanceRounds ? 0 : oldest;
    for (let age = oldest; age >= newest && age >= 0; age--)
      if (round - age > firstRound) log.relayed(reference, round - 1 - age, consensus.history[age]);
  }

  const user: RoundUser = {
    onMessage(sender, theirs) {
      if (kind & theirs & Kind.Message) receive(sender);
      if (theirs !== kind) meetOtherKind(theirs);
    },
    beginRound(newReference, newRound, marked) {
      if (
        ended &&
        newReference === reference &&
        newRound === round + 1 &&
        newRound % instanceRounds
      )
        round = newRound;
      else changeInstance(newReference, newRound, marked);
      ended = false;
      return kind;
    },
    endRound(heard) {
      ended = true;
      if (kind & Kind.Message) consensus.endRound();
      if (heard) log.round(reference, round, heard);
      if (heard & (heard - 1)) witnessed++;
      if ((settings.wakeRounds ? kind & ~Kind.Decided : kind) === Kind.Message && log.isWatched())
        logRelayed();
      if (!pending) return;
      const value = kind & Kind.Message ? consensus.decision() : learned;
      if (settings.wakeRounds && kind & Kind.Message) {
        undecidedRound = round;
        if (value !== Value.None) kind |= Kind.Decided;
      }
      if (value !== Value.None) tell(value);
    },
    giveUp() {
      ended = false;
    },
    inbox: consensus.inbox,
    outbox: consensus.outbox,
  };
  if (settings.wakeRounds)
    user.isBusy = () =>
      !!(kind & Kind.Message) &&
      round - undecidedRound <= settings.meetRounds &&
      round - firstRound < settings.awakeRounds;
  return user;
}
