/**
 * Algorithm 1: lock on the value of a root component, and decide once nothing refutes the lock.
 * The step numbers are those of docs/how-it-works/locking.md.
 *
 * The interpreter pays for every statement, for every character of a branch that it skips, and for
 * every name that it passes while looking a variable up. Hence a closure with the busiest variables
 * first, views made once, and rare work in functions of its own.
 */
import { historyWindow, Value, Violation } from "./consensus.js";
import type {
  Consensus,
  ConsensusSettings,
  DecidedBy,
  NodeSets,
  UnsignedArray,
} from "./consensus.js";
import { AgeOf, Flag, messageLayout, messageViews, ValueOf } from "./message.js";
import { alignUp, lowBits, nodeSetView, unsignedView } from "./packing.js";
import { findRoot } from "./roots.js";

/** Places in the part of a node's memory that is not sent. */
const enum Kept {
  /** r - l, stopping at W. */
  LockAge,
  /** Bit i says that round r - i is in the queue. */
  Queue,
  /** For how many rounds in a row the proposal has been the same, stopping at D. */
  SameFor,
  Count,
}

export function createLocking(settings: ConsensusSettings, self: number): Consensus {
  // What this round's messages say of the history window, and of the round before this one.
  let unlockedAge: number, lockedAge: number, lockedValue: number, otherAge: number;
  let heard = 0;
  let steady = 0;
  let hearsay: number;
  /** The nodes whose messages of the round before this one have gone into the table. */
  let merged = 0;

  const min = Math.min;
  const layout = messageLayout(settings);
  const { nodeCount, bound, diameter, valueBytes } = settings;
  const { setBytes, rowBytes, rowsBytes, messageBytes } = layout;
  const rowWords = Math.ceil(rowsBytes / 4);
  const flagsAt = messageBytes - 1;

  const inBuffer = new ArrayBuffer(alignUp(messageBytes, 4));
  const inWords = new Int32Array(inBuffer, 0, rowWords);
  const {
    bytes: inbox,
    heard: inHeard,
    values: inValues,
    ages: inAges,
  } = messageViews(inBuffer, settings);

  // The table has a row for each age from 1 to D+1. Age 2 starts on a word, as in a message.
  const olderAt = alignUp(rowBytes, 4);
  const table = new ArrayBuffer(olderAt + 4 * rowWords);
  const olderWords = new Int32Array(table, olderAt, rowWords);
  const rowAt = (age: number): number => olderAt + (age - 2) * rowBytes;
  const heardOf = (age: number): NodeSets => nodeSetView(table, rowAt(age), nodeCount, setBytes);
  const proposalsOf = (age: number): UnsignedArray =>
    unsignedView(table, rowAt(age) + layout.proposalsAt, nodeCount, valueBytes);
  const newestHeard = heardOf(1);
  const newestProposals = proposalsOf(1);
  const rootHeard = heardOf(diameter);
  const rootProposals = proposalsOf(diameter);
  const oldestHeard = heardOf(diameter + 1);
  const tableWords = new Int32Array(table);
  const rowsToSend = new Uint8Array(table, rowAt(1), rowsBytes);
  const setsPerRow = rowBytes / setBytes;
  const tableSets = nodeSetView(table, rowAt(1), diameter * setsPerRow, setBytes);
  const valuesPerRow = rowBytes / valueBytes;
  const tableValues = unsignedView(table, rowAt(1), diameter * valuesPerRow, valueBytes);

  const memory = new ArrayBuffer(inBuffer.byteLength + 4 * Kept.Count);
  const kept = new Int32Array(memory, inBuffer.byteLength, Kept.Count);
  const {
    bytes: outbox,
    heard: outHeard,
    values: outValues,
    ages: outAges,
  } = messageViews(memory, settings);
  const memoryBytes = new Uint8Array(memory);

  const history: NodeSets[] = [];
  for (let row = 0; row < diameter; row++)
    history.push(nodeSetView(memory, row * rowBytes, nodeCount, setBytes));
  history.push(nodeSetView(new ArrayBuffer(nodeCount * setBytes), 0, nodeCount, setBytes));

  const window = historyWindow(bound, diameter);
  const everyone = lowBits(nodeCount);
  /** Step 2 never falls back to a round that is N rounds old. */
  const queueMask = lowBits(bound) >>> 1;
  const usesWindow = settings.decide !== "unanimous";
  const decidesEarly = settings.decide !== "window";

  // Copied out of `memory` for the length of `endRound`.
  let proposal: number, locked: number, lockAge: number, queue: number;
  // For `status` only: nothing else depends on these.
  let round: number, lastRoot: number, lastRootRound: number, violations: number;
  let decidedBy: DecidedBy | null;

  function receive(sender: number): void {
    if (inHeard[0] & ~merged) mergeRows();
    heard |= 1 << sender;
    newestHeard[sender] = inHeard[0];
    newestProposals[sender] = inValues[ValueOf.Proposal];
    const flags = inbox[flagsAt];
    steady |= (flags & Flag.Steady) << sender;
    if (flags & Flag.Decided && inValues[ValueOf.Decision] !== hearsay) hearDecision();

    if (inAges[AgeOf.LatestUnlocked] < unlockedAge) unlockedAge = inAges[AgeOf.LatestUnlocked];
    if (inValues[ValueOf.LatestLock] !== lockedValue) return mergeOtherLock();
    if (inAges[AgeOf.LatestLock] < lockedAge) lockedAge = inAges[AgeOf.LatestLock];
    if (inAges[AgeOf.OtherLock] < otherAge) otherAge = inAges[AgeOf.OtherLock];
  }

  /** A sender's rows came from those that it heard, so they are news only if one of those is. */
  function mergeRows(): void {
    merged |= inHeard[0];
    // Every copy of a fact is the same or still zero, so OR merges them.
    for (let word = 0; word < rowWords; word++) olderWords[word] |= inWords[word];
  }

  /** The sender's latest lock and ours differ in value: the older one becomes the other lock. */
  function mergeOtherLock(): void {
    const age = inAges[AgeOf.LatestLock];
    if (age < lockedAge) {
      otherAge = min(lockedAge, inAges[AgeOf.OtherLock]);
      lockedAge = age;
      lockedValue = inValues[ValueOf.LatestLock];
    } else if (age < otherAge) otherAge = age;
  }

  /** Two decisions mean that the model is broken. The larger wins, whichever came first. */
  function hearDecision(): void {
    if (hearsay !== Value.None) violations |= Violation.OtherDecision;
    hearsay = Math.max(hearsay, inValues[ValueOf.Decision]);
  }

  function seeRivalRoot(): void {
    violations |= Violation.TwoRoots;
  }

  /** The age of the latest known state that is unlocked or has another proposal. */
  function refutationAge(): number {
    return min(unlockedAge, lockedValue === proposal ? otherAge : lockedAge);
  }

  /** Step 1, for the root of round r-D. */
  function acceptRoot(root: number): void {
    let best = 0;
    for (let node = 0; node < nodeCount; node++)
      if (rootProposals[node] > best && root & (1 << node)) best = rootProposals[node];
    lastRoot = root;
    lastRootRound = round - diameter;
    if (locked && best === proposal) queue |= 1;
    else if (!locked || findRoot(oldestHeard, everyone, seeRivalRoot) !== root) {
      proposal = best;
      locked = Flag.Locked;
      lockAge = 0;
    }
  }

  /** Step 2: fall back to the oldest queued round that is newer than the refutation. */
  function backOff(): void {
    queue = queue & lowBits(refutationAge());
    if (!queue) locked = 0;
    else for (lockAge = 0; (queue >>> lockAge) >>> 1;) lockAge++;
  }

  /** Step 5: the value on which all nodes were steady in one of the last D rounds. */
  function unanimousValue(): number {
    for (let row = 0; row < diameter; row++) {
      if (tableSets[row * setsPerRow + nodeCount] !== everyone) continue;
      const first = row * valuesPerRow + layout.proposalsAt / valueBytes;
      let node = nodeCount - 1;
      while (node && tableValues[first + node] === tableValues[first]) node--;
      if (!node) return tableValues[first];
    }
    return Value.None;
  }

  function decide(value: number, rule: DecidedBy): number {
    if (value === Value.None) return 0;
    outValues[ValueOf.Decision] = value;
    decidedBy = rule;
    return Flag.Decided;
  }

  /** Steps 4 to 6. Returns the flag to set. */
  function tryToDecide(): number {
    if (usesWindow && lockAge === window && refutationAge() > window)
      return decide(proposal, "window");
    return decidesEarly ? decide(unanimousValue(), "unanimous") || decide(hearsay, "hearsay") : 0;
  }

  /** Writes this round's state into the next message, in which everything is a round older. */
  function publish(flags: number): void {
    if (!locked) unlockedAge = 0;
    else {
      if (proposal !== lockedValue) otherAge = lockedAge;
      lockedAge = 0;
      lockedValue = proposal;
    }
    outAges[AgeOf.LatestUnlocked] = min(unlockedAge, window) + 1;
    outAges[AgeOf.LatestLock] = min(lockedAge, window) + 1;
    outAges[AgeOf.OtherLock] = min(otherAge, window) + 1;
    outValues[ValueOf.LatestLock] = lockedValue;
    outValues[ValueOf.Proposal] = proposal;
    outHeard[0] = heard;
    outbox[flagsAt] = flags | locked;
    kept[Kept.LockAge] = lockAge;
    kept[Kept.Queue] = queue & queueMask;
  }

  function clearRound(): void {
    tableWords.fill(0);
    unlockedAge = lockedAge = otherAge = window + 1;
    heard = steady = merged = lockedValue = 0;
    hearsay = Value.None;
  }

  function endRound(): void {
    // Every node hears itself, which is also how it recalls the rounds before.
    inbox.set(outbox);
    receive(self);
    tableSets[nodeCount] = steady;
    round++;
    proposal = outValues[ValueOf.Proposal];
    locked = outbox[flagsAt] & Flag.Locked;
    lockAge = min(kept[Kept.LockAge] + 1, window);
    queue = kept[Kept.Queue] << 1;

    const root = findRoot(rootHeard, everyone, seeRivalRoot);
    if (root) acceptRoot(root);
    if (lockAge >= bound && refutationAge() <= bound) backOff();
    // Step 3.
    if (lockAge >= 2 * bound && lockedAge <= bound && otherAge > bound) proposal = lockedValue;
    const decided = outbox[flagsAt] & Flag.Decided || tryToDecide();

    const sameFor = proposal === outValues[ValueOf.Proposal] ? kept[Kept.SameFor] + 1 : 1;
    kept[Kept.SameFor] = min(sameFor, diameter);
    publish(locked && sameFor >= diameter ? decided | Flag.Steady : decided);
    outbox.set(rowsToSend);
    history[diameter].set(oldestHeard);
    clearRound();
  }

  function start(input: number): void {
    memoryBytes.fill(0);
    history[diameter].fill(0);
    clearRound();
    proposal = lockedValue = input;
    locked = Flag.Locked;
    // Round 0 is locked with l = 1.
    lockAge = -1;
    queue = round = lastRoot = lastRootRound = violations = 0;
    decidedBy = null;
    kept[Kept.SameFor] = 1;
    publish(0);
    clearRound();
  }

  const decision = (): number =>
    outbox[flagsAt] & Flag.Decided ? outValues[ValueOf.Decision] : Value.None;

  return {
    receive,
    inbox,
    outbox,
    endRound,
    decision,
    history,
    start,
    memory: memoryBytes,
    announced: () => (inbox[flagsAt] & Flag.Decided ? inValues[ValueOf.Decision] : Value.None),
    status: () => ({
      proposal: outValues[ValueOf.Proposal],
      locked: !!(outbox[flagsAt] & Flag.Locked),
      lockRound: round - kept[Kept.LockAge],
      root: lastRoot,
      rootRound: lastRootRound,
      decision: decision(),
      decidedBy,
      violations,
    }),
  };
}
