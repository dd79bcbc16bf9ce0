/**
 * `quorum` on demand: any node opens an instance when it likes, and the nodes number them. The rule
 * numbers are those of docs/how-it-works/quorum.md. A message is:
 *
 *     word 0     the number of the newest decision that its sender knows, or 0
 *     word 1     the number of the open instance, or 0
 *     byte 8…    that decision, and then the open instance's own message
 */
import { createCaller } from "../app/caller.js";
import type { InstanceParts } from "../app/caller.js";
import { Value } from "../consensus/consensus.js";
import { unsignedView } from "../consensus/packing.js";
import { Head, Level } from "../consensus/quorum.js";
import type { Quorum } from "../consensus/quorum.js";
import { createAsking } from "./asking.js";
import { MarkOn } from "./marks.js";
import { createVigil } from "./vigil.js";
import type { Vigil } from "./vigil.js";
import { Kind } from "../tdma/frame.js";
import type { RoundUser } from "../tdma/rounds.js";

export const enum Word {
  Known,
  Open,
}

export function createDemand(parts: InstanceParts): RoundUser {
  const { settings } = parts;
  const quorum = parts.createConsensus(settings, parts.self) as Quorum;
  const inHead = new Uint32Array(quorum.inbox.buffer, 0, 2);
  /** Whether a message of this round is further on than this node. */
  let isBehind = false;
  /** The furthest that this round's messages have got: a decision, and an instance after it. */
  let heardKnown = 0;
  const receive = quorum.receive as () => void;
  let heardOpen = 0;
  let heardDecision = 0;
  let largestHeard = 0;
  let known = 0;
  let open = 0;
  let round = 0;
  let reference = 0;
  const { link, log } = parts;
  /** Not before a whole round, in which a node that has just booted learns the present value. */
  let mayOpen = false;
  let lowestAllowed = Math.max(parts.marks.atBoot[MarkOn.Instances], 1);
  const raiseMark = parts.marks.raise;
  const outHead = new Uint32Array(quorum.outbox.buffer, 0, 2);
  const inDecision = unsignedView(quorum.inbox.buffer, Head.DecisionAt, 1, settings.valueBytes);
  const outDecision = unsignedView(quorum.outbox.buffer, Head.DecisionAt, 1, settings.valueBytes);
  const caller = createCaller(parts);
  const asking = createAsking(parts);
  const vigil = (settings.wakeRounds && createVigil(parts, quorum.outbox)) as Vigil;

  /** Rules 1 to 3, for a message that is not of this node's own instance. */
  function weigh(): void {
    if (inHead[Word.Known] !== heardKnown) {
      if (inHead[Word.Known] < heardKnown) {
        if (settings.wakeRounds) vigil.prolong();
        return;
      }
      heardKnown = inHead[Word.Known];
      heardDecision = inDecision[0];
      heardOpen = -1;
    }
    if (inHead[Word.Open] > heardOpen) {
      heardOpen = inHead[Word.Open];
      isBehind = true;
      largestHeard = Value.None;
      quorum.forget();
    }
    if (inHead[Word.Open] === heardOpen) {
      largestHeard = Math.max(largestHeard, quorum.offered());
      receive();
    }
  }

  function learn(instance: number, value: number): void {
    const wasIn = instance === open;
    outHead[Word.Open] = open = 0;
    outDecision[0] = value;
    outHead[Word.Known] = known = instance;
    log.outcome(reference, round, instance, value);
    asking.tell(value, wasIn, () => caller.tell(value, instance));
  }

  /** Rule 5. With no opinion the node's input is `otherwise`, and with neither it stays out. */
  function enter(wanted: number, otherwise: number): void {
    const instance = Math.max(wanted, lowestAllowed);
    if (!raiseMark(MarkOn.Instances, instance)) return;
    asking.take();
    let input = caller.ask(instance) as number;
    if (!(input >= 0)) input = otherwise;
    if (input === Value.None) return;
    lowestAllowed = instance + 1;
    asking.entered(input);
    quorum.enter(input);
    outHead[Word.Open] = open = instance;
  }

  /** Some message of this round was further on than this node. */
  function catchUp(): void {
    if (heardKnown > known) learn(heardKnown, heardDecision);
    if (heardOpen > open) enter(heardOpen, largestHeard);
    if (heardOpen !== open) quorum.forget();
  }

  /** At the top level an instance is decided, or else given up. */
  function finish(): void {
    if (quorum.decision() === Value.None) enter(open + 1, quorum.proposal());
    else learn(open, quorum.decision());
  }

  function clearRound(): void {
    heardKnown = known;
    heardOpen = open;
    isBehind = false;
  }

  const user: RoundUser = {
    onMessage() {
      if (!isBehind && inHead[Word.Open] === open && inHead[Word.Known] === known) receive();
      else weigh();
    },
    beginRound(newReference, newRound) {
      reference = newReference;
      round = newRound;
      // Rule 4. After a jump of the clock the round has not ended, and its messages are waiting.
      if (asking.wantsInstance(round) && !open && mayOpen && !isBehind) {
        enter(known + 1, Value.None);
        quorum.forget();
        clearRound();
      }
      return Kind.Message;
    },
    endRound(heard) {
      if (heard) log.round(reference, round, heard);
      if (isBehind) catchUp();
      if (open) {
        quorum.endRound();
        if (quorum.level() === Level.Top) finish();
      }
      mayOpen = true;
      clearRound();
    },
    giveUp() {
      if (open) link.requested = true;
      outHead[Word.Open] = open = 0;
      clearRound();
    },
    inbox: quorum.inbox,
    outbox: quorum.outbox,
  };
  if (settings.wakeRounds) user.isBusy = () => vigil.isBusy(round, open > 0);
  return user;
}
