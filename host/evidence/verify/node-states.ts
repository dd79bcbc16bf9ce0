/** The states of single nodes. Each is a copy of `Consensus.memory`, stepped by the node's own code. */
import { Value, type Consensus } from "../../../firmware/consensus/consensus.js";
import { createLockstep } from "../../harness/replay/lockstep.js";
import { FACTORIES, isQuorum, type Settings } from "../../harness/replay/settings.js";
import { members } from "../../model/graphs.js";
import type { Renamings } from "./renamings.js";
import { Store } from "./store.js";

/** A key is these words and then the memory. */
const enum Key {
  Node,
  /** 1 if the node has just changed or dropped its decision. */
  Recanted,
  Memory,
}

const enum Note {
  Decision,
  Level,
  Rank,
  RankedBy,
  /** From here on, the state's number under each renaming. */
  Renamed,
}

/** An entry in the table of recent steps. */
const enum Recent {
  Who,
  Outcome,
  /** From here on, the state of each node that was heard. */
  Senders,
}

const RECENT_BITS = 18;
const UNRANKED = 2 ** 30 - 1;

/**
 * States go by number. Nothing here knows how a memory is laid out: a state is renamed by making
 * the renamed node go through the renamed step.
 */
export class NodeStates {
  private readonly store: Store;
  private readonly nodes: Consensus[];
  private readonly key: Int32Array;
  /** The memory's part of `key`. A memory need not fill a whole number of words. */
  private readonly keyBytes: Uint8Array;
  private readonly recent: Int32Array;
  private readonly hasLevels: boolean;
  /** The members of each set of nodes. */
  private readonly lists: number[][];

  /** A step is a round with messages, and then silent ones up to `roundsPerStep`. */
  constructor(
    settings: Settings,
    private readonly roundsPerStep: number,
    private readonly renamings: Renamings,
  ) {
    this.nodes = createLockstep(FACTORIES[settings.algorithm], settings).nodes;
    for (const node of this.nodes) node.start(0);
    this.hasLevels = isQuorum(settings.algorithm);
    const bytes = this.nodes[0].memory.length;
    this.key = new Int32Array(Key.Memory + Math.ceil(bytes / 4));
    this.keyBytes = new Uint8Array(this.key.buffer, 4 * Key.Memory, bytes);
    this.store = new Store(this.key.length, Note.Renamed + renamings.count);
    this.recent = new Int32Array((Recent.Senders + settings.nodeCount) << RECENT_BITS);
    this.lists = Array.from(Array(1 << settings.nodeCount), (_, set) => members([set]));
  }

  initial(node: number, input: number): number {
    const startUnder = (renaming: number): number => {
      const name = this.renamings.forward[renaming][node];
      this.nodes[name].start(input);
      return this.save(name, Value.None);
    };
    const known = this.store.size;
    const state = startUnder(0);
    if (state >= known) this.learnRenamings(startUnder, known);
    return state;
  }

  /** What becomes of `node` if it hears the set `heard`, when each node q is in `states[q]`. */
  next(states: Int32Array, node: number, heard: number): number {
    const { recent } = this;
    const senders = this.lists[heard];
    let hash = node;
    for (const sender of senders)
      hash = Math.imul(hash ^ (hash >>> 13) ^ states[sender], 0x9e3779b1);
    const at = (hash >>> (32 - RECENT_BITS)) * (Recent.Senders + states.length);
    let same = recent[at + Recent.Who] === ((heard << 8) | node);
    for (const sender of senders) same &&= recent[at + Recent.Senders + sender] === states[sender];
    if (same) return recent[at + Recent.Outcome];

    recent[at + Recent.Who] = (heard << 8) | node;
    for (const sender of senders) recent[at + Recent.Senders + sender] = states[sender];
    return (recent[at + Recent.Outcome] = this.compute(states, node, heard));
  }

  renamed(state: number, renaming: number): number {
    return this.store.note(state, Note.Renamed + renaming);
  }

  /** The least number that the state has under a renaming that makes its node number 0. */
  rank(state: number): number {
    return this.store.note(state, Note.Rank);
  }

  /** The set of those renamings. */
  rankedBy(state: number): number {
    return this.store.note(state, Note.RankedBy);
  }

  decision(state: number): number {
    return this.store.note(state, Note.Decision);
  }

  /** Under `quorum`, the level of an undecided node. Otherwise 0. */
  level(state: number): number {
    return this.store.note(state, Note.Level);
  }

  hasRecanted(state: number): boolean {
    return this.store.word(state, Key.Recanted) === 1;
  }

  private compute(states: Int32Array, node: number, heard: number): number {
    const known = this.store.size;
    const state = this.step(states, node, heard, 0);
    if (state >= known)
      this.learnRenamings((renaming) => this.step(states, node, heard, renaming), known);
    return state;
  }

  private step(states: Int32Array, node: number, heard: number, renaming: number): number {
    const names = this.renamings.forward[renaming];
    const receiver = this.restore(this.renamed(states[node], renaming));
    for (const sender of this.lists[heard & ~(1 << node)]) {
      receiver.inbox.set(this.restore(this.renamed(states[sender], renaming)).outbox);
      receiver.receive(names[sender]);
    }
    for (let round = 0; round < this.roundsPerStep; round++) receiver.endRound();
    return this.save(names[node], this.decision(states[node]));
  }

  private restore(state: number): Consensus {
    const { key } = this;
    const { rows, stride } = this.store;
    const at = state * stride;
    const node = this.nodes[rows[at + Key.Node]];
    for (let word = Key.Memory; word < key.length; word++) key[word] = rows[at + word];
    node.memory.set(this.keyBytes);
    return node;
  }

  private save(node: number, decisionBefore: number): number {
    const { key, store } = this;
    const decision = this.nodes[node].decision();
    key[Key.Node] = node;
    key[Key.Recanted] = decisionBefore !== Value.None && decision !== decisionBefore ? 1 : 0;
    this.keyBytes.set(this.nodes[node].memory);
    const known = store.size;
    const state = store.add(key);
    store.setNote(state, Note.Decision, decision);
    if (this.hasLevels && state === known && decision === Value.None)
      store.setNote(state, Note.Level, this.nodes[node].status().standing?.level ?? 0);
    return state;
  }

  /** States arrive in whole families, so if a state is new, so is each renaming of it. */
  private learnRenamings(reach: (renaming: number) => number, first: number): void {
    const { renamings, store } = this;
    const family = renamings.forward.map((_, renaming) => (renaming ? reach(renaming) : first));
    const node = store.word(first, Key.Node);
    const rank = Math.min(UNRANKED, ...family.filter((_, by) => renamings.forward[by][node] === 0));
    family.forEach((state, renaming) => {
      if (state < first || this.decision(state) !== this.decision(first))
        throw new Error("the algorithm does not treat all nodes alike; use --no-symmetry");
      let rankedBy = 0;
      for (let further = 0; further < renamings.count; further++) {
        const renamed = family[renamings.compose(renaming, further)];
        store.setNote(state, Note.Renamed + further, renamed);
        if (renamed === rank) rankedBy |= 1 << further;
      }
      store.setNote(state, Note.Rank, rank);
      store.setNote(state, Note.RankedBy, rankedBy);
    });
  }
}
