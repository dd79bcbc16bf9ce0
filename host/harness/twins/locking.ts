/**
 * Algorithm 1 as docs/how-it-works/locking.md words it: every node keeps and sends every state that
 * it knows.
 * It exists to check the firmware against, so it shares no code with it and takes no short cut.
 * It keeps to what the interpreter runs, where the benchmark compares the two.
 */
import type { ConsensusSettings, DecidedBy } from "../../../firmware/consensus/consensus.js";

/** A node's state of one round. */
export interface State {
  node: number;
  round: number;
  proposal: number;
  locked: boolean;
  steady: boolean;
  heard: number[];
}

export interface TwinMessage {
  sender: number;
  states: State[];
  decision: number | null;
}

/** Each of these undoes one departure from the paper's listing. */
export interface AsPrinted {
  /** Step 4 looks back (D+2N)² rounds, at the nodes of which there is news within W. */
  lookBack?: boolean;
  /** Step 4 applies only if r = l+W. */
  exactRound?: boolean;
  /** T spans all rounds since the last accepted root. */
  wholeT?: boolean;
}

export class Twin {
  round = 0;
  proposal: number;
  locked = true;
  lockRound = 1;
  queue: number[] = [];
  /** The last root detected, and the round that had it. */
  root: number[] = [];
  rootRound = 0;
  sawTwoRoots = false;
  decision: number | null = null;
  decidedBy: DecidedBy | null = null;
  /** Known states, by round and then by node. */
  known: Record<number, State[]> = {};
  private oldestRound = 0;
  private readonly proposals: number[] = [];

  constructor(
    private readonly settings: ConsensusSettings,
    private readonly self: number,
    input: number,
    private readonly printed: AsPrinted = {},
  ) {
    this.proposal = input;
    this.record([]);
  }

  message(): TwinMessage {
    return { sender: this.self, states: this.since(0), decision: this.decision };
  }

  /** Computes a round, given the messages of other nodes that arrived in it. */
  step(messages: TwinMessage[]): void {
    const { bound: N, diameter: D, decide } = this.settings;
    const W = N * (D + 2 * N);
    const lookBack = this.printed.lookBack ? (D + 2 * N) * (D + 2 * N) : W;
    const r = ++this.round;
    for (const message of messages) for (const state of message.states) this.learn(state);
    const refutes = (state: State): boolean => !state.locked || state.proposal !== this.proposal;

    // Step 1.
    const R = this.rootOf(r - D);
    if (R) {
      this.root = R;
      this.rootRound = r - D;
      const best = largest(R.map((node) => this.known[r - D][node].proposal));
      if (!this.locked || (best !== this.proposal && this.rootChanged(R))) {
        this.proposal = best;
        this.locked = true;
        this.lockRound = r;
      } else if (best === this.proposal) this.queue.push(r);
    }

    // Step 2.
    const refuting = this.since(r - N).filter(refutes);
    if (r >= this.lockRound + N && refuting.length > 0) {
      const s = refuting[refuting.length - 1].round;
      this.queue = this.queue.filter((entry) => entry > s);
      if (this.queue.length > 0) this.lockRound = this.queue[0];
      else this.locked = false;
    }

    // Step 3.
    const locks = this.since(r - N).filter((state) => state.locked);
    if (r >= this.lockRound + 2 * N && oneValue(locks)) this.proposal = locks[0].proposal;

    // Step 4.
    const due = this.printed.exactRound ? r === this.lockRound + W : r >= this.lockRound + W;
    const counts = (state: State): boolean =>
      state.round >= r - W || this.since(r - W).some((later) => later.node === state.node);
    if (
      decide !== "unanimous" &&
      due &&
      !this.since(r - lookBack)
        .filter(refutes)
        .some(counts)
    )
      this.decide(this.proposal, "window");

    if (decide !== "window") {
      // Step 5.
      for (let s = Math.max(1, r - D); s < r; s++) {
        const steady = this.since(s).filter((state) => state.round === s && state.steady);
        if (steady.length === this.settings.nodeCount && oneValue(steady))
          this.decide(steady[0].proposal, "unanimous");
      }
      // Step 6.
      const decided = messages.filter((message) => message.decision !== null);
      if (decided.length > 0)
        this.decide(largest(decided.map((message) => message.decision as number)), "hearsay");
    }

    this.record(messages.map((message) => message.sender).concat([this.self]));
    if (!this.printed.wholeT)
      while (this.oldestRound <= r - lookBack) delete this.known[this.oldestRound++];
  }

  private decide(value: number, rule: DecidedBy): void {
    if (this.decision !== null) return;
    this.decision = value;
    this.decidedBy = rule;
  }

  private learn(state: State): void {
    if (!this.known[state.round]) this.known[state.round] = [];
    this.known[state.round][state.node] = state;
  }

  private record(heard: number[]): void {
    const { proposal, locked, round, proposals } = this;
    const D = this.settings.diameter;
    proposals.push(proposal);
    if (proposals.length > D) proposals.shift();
    const steady = locked && proposals.length === D && proposals.every((old) => old === proposal);
    this.learn({ node: this.self, round, proposal, locked, steady, heard });
  }

  /** The known states of round `first` or later, oldest first. */
  private since(first: number): State[] {
    const states: State[] = [];
    for (let round = Math.max(first, this.oldestRound); round <= this.round; round++)
      for (const state of this.known[round] || []) if (state) states.push(state);
    return states;
  }

  /** Whether T holds anything but R. */
  private rootChanged(R: number[]): boolean {
    const D = this.settings.diameter;
    const accepted = largest(this.queue.concat([this.lockRound]));
    const first = this.printed.wholeT ? accepted - D : this.round - D - 1;
    for (let s = first; s < this.round - D; s++)
      if (String(this.rootOf(s)) !== String(R)) return true;
    return false;
  }

  /** root(s): a node is in a root component if everyone upstream of it has the same upstream. */
  private rootOf(s: number): number[] | null {
    const states = (s >= 1 && this.known[s]) || [];
    let root: number[] | null = null;
    for (let node = 0; node < states.length; node++) {
      const R = upstream(states, node);
      if (!R || R[0] !== node) continue;
      if (!R.every((member) => String(upstream(states, member)) === String(R))) continue;
      if (root) this.sawTwoRoots = true;
      else root = R;
    }
    return root;
  }
}

/** The nodes with a path to `node`, in order, or null unless all their states are known. */
function upstream(states: State[], node: number): number[] | null {
  const found = [node];
  for (let i = 0; i < found.length; i++) {
    if (!states[found[i]]) return null;
    for (const sender of states[found[i]].heard) if (found.indexOf(sender) < 0) found.push(sender);
  }
  return found.sort((a, b) => a - b);
}

function largest(values: number[]): number {
  return values.reduce((a, b) => Math.max(a, b));
}

function oneValue(states: State[]): boolean {
  return states.length > 0 && states.every((state) => state.proposal === states[0].proposal);
}
