/** Keeps each instance's inputs and decisions, to be held against the consensus properties. */

export interface Decision {
  value: number;
  round: number;
  /** Whether the node only heard of the value, and took no part. */
  learned: boolean;
}

/** Rounds here are those of the simulator's trace. Lists have a place for each node. */
export interface InstanceRecord {
  /** The number that the application is given, and the node by whose clock it was numbered. */
  instance: number;
  reference: number;
  /** Under `quorum`, from the first node that entered it to the last of those that was told. */
  from: number;
  to: number;
  /** Null for a node that sat it out. */
  inputs: (number | null)[];
  decisions: (Decision | null)[];
}

/** Nodes that ended on different values at the same time. */
export interface Split {
  from: number;
  to: number;
  /** Roster ids. */
  sides: { nodes: number[]; value: number }[];
}

export interface InstanceFigures {
  /** Instances that some node took part in, and that ended within the run. */
  instances: number;
  /** Those of which every node knew the decision, but for any that `--down` had switched off. */
  decidedInstances: number;
  /** Instances with two decisions, or with another than an instance that was held at the same time. */
  disagreements: number;
  splits: Split[];
  /** Decisions on a value that nobody proposed. */
  invalidDecisions: number;
  /** Under `quorum`: values that were decided again after being replaced, with no new proposal. */
  revivedValues: number;
  /** Times that a node began an instance that it had begun before. */
  repeatedParts: number;
}

/** Where a node is. `place` is its round's in the trace, from 0. */
export interface Moment {
  node: number;
  reference: number;
  round: number;
  place: number;
}

/** Whether a node was switched off on purpose at any time between those rounds. */
export type Excuse = (node: number, from: number, to: number) => boolean;

export abstract class Ledger {
  protected readonly records = new Map<string, InstanceRecord>();
  /** A node that reboots may be told twice, so each value is kept with all who were told it. */
  protected readonly told = new Map<InstanceRecord, Map<number, Set<number>>>();
  private repeatedParts = 0;

  constructor(
    private readonly nodeCount: number,
    private readonly isExcused: Excuse,
  ) {}

  /** `proposed` if the input is the application's own. */
  enter(at: Moment, instance: number, input: number, proposed: boolean): InstanceRecord {
    const record = this.recordOf(at, instance);
    if (record.inputs[at.node] !== null) this.repeatedParts++;
    record.inputs[at.node] = input;
    if (proposed) this.noteProposal?.(at, instance, input);
    return record;
  }

  decide(at: Moment, instance: number, value: number): InstanceRecord {
    const record = this.recordOf(at, instance);
    const learned = !this.tookPart(record, at);
    record.decisions[at.node] ??= { value, round: at.place + 1, learned };
    const told = this.told.get(record) as Map<number, Set<number>>;
    told.set(value, (told.get(value) ?? new Set<number>()).add(at.node));
    return record;
  }

  /** A node has ended a round. */
  attend?(at: Moment, takingPart: boolean): void;

  /** A blank board has taken the node's seat. */
  replace?(node: number): void;

  /** Those that began within a run of so many rounds. */
  list(rounds: number): InstanceRecord[] {
    return [...this.records.values()].filter(({ from }) => from <= rounds);
  }

  figures(rounds: number): InstanceFigures {
    const finished = this.finished(rounds);
    const isKnown = ({ decisions, from, to }: InstanceRecord): boolean =>
      decisions.some(Boolean) &&
      decisions.every((one, node) => one || this.isExcused(node, from, to));
    const splits = this.splits();
    return {
      instances: finished.length,
      decidedInstances: finished.filter(isKnown).length,
      disagreements: splits.length,
      splits,
      ...this.validity(),
      repeatedParts: this.repeatedParts,
    };
  }

  protected noteProposal?(at: Moment, instance: number, value: number): void;
  protected abstract recordOf(at: Moment, instance: number): InstanceRecord;
  protected abstract tookPart(record: InstanceRecord, at: Moment): boolean;
  protected abstract finished(rounds: number): InstanceRecord[];
  protected abstract validity(): Pick<InstanceFigures, "invalidDecisions" | "revivedValues">;

  protected splits(): Split[] {
    return [...this.told]
      .filter(([, values]) => values.size > 1)
      .map(([record]) => ({ from: record.from, to: record.to, sides: this.sidesOf(record) }));
  }

  protected sidesOf(record: InstanceRecord): Split["sides"] {
    return [...(this.told.get(record) ?? [])].map(([value, nodes]) => ({
      nodes: [...nodes].sort((a, b) => a - b),
      value,
    }));
  }

  protected open(key: string, known: Omit<InstanceRecord, "inputs" | "decisions">): InstanceRecord {
    const nulls = (): null[] => Array<null>(this.nodeCount).fill(null);
    const record = { ...known, inputs: nulls(), decisions: nulls() };
    this.records.set(key, record);
    this.told.set(record, new Map());
    return record;
  }
}
