/**
 * Algorithm 2, repaired: uniform voting on compound graphs. The case numbers are those of
 * docs/how-it-works/voting.md.
 *
 * A voting round is N-1 radio rounds, in which every node relays all the ballots that it has. A
 * ballot is a node's proposal, whether it votes for that proposal, and the set of nodes whose
 * ballots it had in the voting round before. A message has a place for every node's ballot:
 *
 *     known, voters, deciders, heard[n], proposal[n]
 *
 * What is not known is zero.
 */
import { Value, Violation } from "./consensus.js";
import type { Consensus, ConsensusSettings, NodeSets, UnsignedArray } from "./consensus.js";
import { alignUp, lowBits, nodeSetBytes, nodeSetView, unsignedView } from "./packing.js";
import { findRoot } from "./roots.js";

/** Places of the sets with which a message begins. */
const enum SetOf {
  /** The nodes whose ballots are in the message. */
  Known,
  Voters,
  /** The voters that have decided. */
  Deciders,
  Count,
}

interface Ballots {
  words: Int32Array;
  sets: NodeSets;
  heard: NodeSets;
  proposals: UnsignedArray;
}

/** Any N-1 rooted graphs compound to a non-split one. */
export function roundsPerVote(bound: number): number {
  return Math.max(bound - 1, 1);
}

export function votingMessageBytes({ nodeCount, valueBytes }: ConsensusSettings): number {
  const setsBytes = (SetOf.Count + nodeCount) * nodeSetBytes(nodeCount);
  return alignUp(setsBytes, valueBytes) + nodeCount * valueBytes;
}

function ballotsIn(buffer: ArrayBuffer, settings: ConsensusSettings): Ballots {
  const { nodeCount, valueBytes } = settings;
  const setBytes = nodeSetBytes(nodeCount);
  const messageBytes = votingMessageBytes(settings);
  return {
    words: new Int32Array(buffer, 0, Math.ceil(messageBytes / 4)),
    sets: nodeSetView(buffer, 0, SetOf.Count, setBytes),
    heard: nodeSetView(buffer, SetOf.Count * setBytes, nodeCount, setBytes),
    proposals: unsignedView(buffer, messageBytes - nodeCount * valueBytes, nodeCount, valueBytes),
  };
}

/** The largest proposal among `nodes`, or `Value.None` if there are none. */
function largest(proposals: UnsignedArray, nodes: number): number {
  let best: number = Value.None;
  for (let node = 0; node < proposals.length; node++)
    if (nodes & (1 << node) && proposals[node] > best) best = proposals[node];
  return best;
}

function allPropose(proposals: UnsignedArray, nodes: number, value: number): boolean {
  for (let node = 0; node < proposals.length; node++)
    if (nodes & (1 << node) && proposals[node] !== value) return false;
  return true;
}

export function createVoting(settings: ConsensusSettings, self: number): Consensus {
  const messageBytes = votingMessageBytes(settings);
  const paddedBytes = alignUp(messageBytes, 4);
  const inBuffer = new ArrayBuffer(paddedBytes);
  const { words: inWords, sets: inSets, proposals: inProposals } = ballotsIn(inBuffer, settings);
  // The ballots that this radio round has brought. Empty between rounds.
  const { words, sets, heard, proposals } = ballotsIn(new ArrayBuffer(paddedBytes), settings);
  // The message, then a word that counts the radio rounds left in this voting round.
  const memory = new ArrayBuffer(paddedBytes + 4);
  const out = ballotsIn(memory, settings);
  const outSets = out.sets;
  const roundsLeft = new Int32Array(memory, paddedBytes, 1);

  const voteRounds = roundsPerVote(settings.bound);
  const everyone = lowBits(settings.nodeCount);
  const own = 1 << self;

  // For `status` only: nothing else depends on these.
  let round: number, castRound: number, lastRoot: number, lastRootRound: number, violations: number;

  function receive(): void {
    // Every copy of a ballot is the same, so a message with no new one can be passed over.
    if (inSets[SetOf.Known] & ~(sets[SetOf.Known] | outSets[SetOf.Known]))
      for (let word = 0; word < paddedBytes / 4; word++) words[word] |= inWords[word];
  }

  function seeRivalRoot(): void {
    violations |= Violation.TwoRoots;
  }

  /** Opens a voting round with this node's ballot alone. */
  function cast(proposal: number, votes: boolean, decided: boolean): void {
    out.words.fill(0);
    outSets[SetOf.Known] = own;
    if (votes) outSets[SetOf.Voters] = own;
    if (decided) outSets[SetOf.Deciders] = own;
    out.heard[self] = sets[SetOf.Known];
    out.proposals[self] = proposal;
    roundsLeft[0] = voteRounds;
    castRound = round;
  }

  /** The root of the voting round before this one, or 0. */
  function detectRoot(): number {
    const root = findRoot(heard, everyone, seeRivalRoot);
    if (root) {
      lastRoot = root;
      lastRootRound = round - voteRounds;
    }
    return root;
  }

  function closeVote(): void {
    const root = detectRoot();
    const voters = sets[SetOf.Voters];
    const deciders = sets[SetOf.Deciders];
    if (!allPropose(proposals, deciders, largest(proposals, deciders)))
      violations |= Violation.OtherDecision;
    if (deciders & own) return cast(proposals[self], true, true);
    // Cases 4 and 5.
    if (!voters) return cast(largest(proposals, root || own), !!root, false);

    // Two values in one voting round mean that the model is broken. The larger is adopted.
    const vote = largest(proposals, voters);
    const unopposed = allPropose(proposals, voters, vote);
    // Case 1.
    if (unopposed && voters === sets[SetOf.Known]) return cast(vote, true, true);
    // Cases 2 and 3: the repair is that no candidate prevails over a vote.
    cast(vote, unopposed && (!!(root & voters) || largest(proposals, root) === vote), false);
  }

  function endRound(): void {
    const outWords = out.words;
    round++;
    if (sets[SetOf.Known])
      for (let word = 0; word < paddedBytes / 4; word++) outWords[word] |= words[word];
    roundsLeft[0]--;
    if (!roundsLeft[0]) {
      words.set(outWords);
      closeVote();
    }
    if (sets[SetOf.Known]) words.fill(0);
  }

  function start(input: number): void {
    words.fill(0);
    round = lastRoot = lastRootRound = violations = 0;
    cast(input, false, false);
  }

  const decision = (): number => (outSets[SetOf.Deciders] & own ? out.proposals[self] : Value.None);

  return {
    receive,
    inbox: new Uint8Array(inBuffer, 0, messageBytes),
    outbox: new Uint8Array(memory, 0, messageBytes),
    endRound,
    decision,
    history: [],
    start,
    memory: new Uint8Array(memory),
    announced: () =>
      inSets[SetOf.Deciders] ? largest(inProposals, inSets[SetOf.Deciders]) : Value.None,
    status: () => ({
      proposal: out.proposals[self],
      locked: !!(outSets[SetOf.Voters] & own),
      lockRound: castRound,
      root: lastRoot,
      rootRound: lastRootRound,
      decision: decision(),
      decidedBy: decision() === Value.None ? null : "vote",
      violations,
    }),
  };
}
