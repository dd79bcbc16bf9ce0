/** Keeps each instance's inputs and decisions, and holds them against the consensus properties. */

/** Rounds here are those of the simulator's trace. Lists have a place for each node. */
export interface InstanceRecord {
  /** The number that the application is given, and the node by whose clock it was numbered. */
  instance: number;
  reference: number;
  from: number;
  to: number;
  /** Null for a node that sat it out. */
  inputs: (number | null)[];
  /** `learned` if the node only heard of the value while it sat out. */
  decisions: ({ value: number; round: number; learned: boolean } | null)[];
}

export interface InstanceFigures {
  /** Instances that some node took part in, and whose last round is within the run. */
  instances: number;
  /** Those of which every node knew the decision. */
  decidedInstances: number;
  /** Instances, finished or not, with two different decisions. */
  disagreements: number;
  /** Decisions on a value that nobody proposed in that instance. */
  invalidDecisions: number;
  /** Times that a node began an instance that it had begun before. */
  repeatedParts: number;
}

export class Ledger {
  private readonly records = new Map<string, InstanceRecord>();
  private readonly values = new Map<InstanceRecord, Set<number>>();
  private repeatedParts = 0;

  constructor(
    private readonly nodeCount: number,
    private readonly instanceRounds: number,
  ) {}

  /** The record of the instance that a reference's `round` is in. `place` is that round's. */
  recordOf(reference: number, round: number, place: number): InstanceRecord {
    const instance = Math.floor(round / this.instanceRounds);
    const key = `${reference} ${instance}`;
    let record = this.records.get(key);
    if (!record) {
      const from = place + 1 - (round % this.instanceRounds);
      const to = from + this.instanceRounds - 1;
      const nulls = (): null[] => Array<null>(this.nodeCount).fill(null);
      record = { instance, reference, from, to, inputs: nulls(), decisions: nulls() };
      this.records.set(key, record);
      this.values.set(record, new Set());
    }
    return record;
  }

  propose(record: InstanceRecord, node: number, input: number): void {
    if (record.inputs[node] !== null) this.repeatedParts++;
    record.inputs[node] = input;
  }

  decide(
    record: InstanceRecord,
    node: number,
    decision: InstanceRecord["decisions"][0] & {},
  ): void {
    record.decisions[node] ??= decision;
    this.values.get(record)?.add(decision.value);
  }

  /** Those that began within a run of so many rounds. */
  list(rounds: number): InstanceRecord[] {
    return [...this.records.values()].filter(({ from }) => from <= rounds);
  }

  figures(rounds: number): InstanceFigures {
    const finished = this.list(rounds).filter(({ to }) => to <= rounds);
    const decided = [...this.values];
    return {
      instances: finished.length,
      decidedInstances: finished.filter(({ decisions }) => !decisions.includes(null)).length,
      disagreements: decided.filter(([, values]) => values.size > 1).length,
      invalidDecisions: decided.flatMap(([{ inputs }, values]) =>
        [...values].filter((value) => !inputs.includes(value)),
      ).length,
      repeatedParts: this.repeatedParts,
    };
  }
}
