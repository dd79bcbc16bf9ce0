/** The ledger of `quorum`, whose instances have one numbering whatever happens to the clocks. */
import { Ledger } from "./ledger.js";
import type { InstanceFigures, InstanceRecord, Moment } from "./ledger.js";

/** An instance that is open when a run ends counts as undecided if it is older than this. */
const GRACE_ROUNDS = 64;

export class DemandLedger extends Ledger {
  /** By value: the lowest instance that an application proposed it for, and the rounds of all. */
  private readonly proposals = new Map<number, { lowest: number; rounds: number[] }>();

  override decide(at: Moment, instance: number, value: number): InstanceRecord {
    const isFirst = !this.records.get(`${instance}`)?.decisions[at.node];
    const record = super.decide(at, instance, value);
    if (isFirst && this.tookPart(record, at)) record.to = Math.max(record.to, at.place + 1);
    return record;
  }

  protected override noteProposal({ place }: Moment, instance: number, value: number): void {
    const known = this.proposals.get(value) ?? { lowest: instance, rounds: [] };
    known.lowest = Math.min(known.lowest, instance);
    known.rounds.push(place + 1);
    this.proposals.set(value, known);
  }

  protected recordOf({ reference, place }: Moment, instance: number): InstanceRecord {
    const key = `${instance}`;
    return (
      this.records.get(key) ??
      this.open(key, { instance, reference, from: place + 1, to: place + 1 })
    );
  }

  protected tookPart({ inputs }: InstanceRecord, { node }: Moment): boolean {
    return inputs[node] !== null;
  }

  /** A number that was given up for a higher one is no instance of its own. */
  protected finished(rounds: number): InstanceRecord[] {
    const all = this.inOrder().filter(({ from }) => from <= rounds);
    const decided = all.filter(({ decisions }) => decisions.some(Boolean));
    const [last, lastDecided] = [all.at(-1), decided.at(-1)];
    const isStuck = last && last !== lastDecided && last.from < rounds - GRACE_ROUNDS;
    return isStuck ? [...decided, last] : decided;
  }

  /** A node with no opinion may carry a value on to a higher number, so earlier proposals count. */
  protected validity(): Pick<InstanceFigures, "invalidDecisions" | "revivedValues"> {
    const figures = { invalidDecisions: 0, revivedValues: 0 };
    /** By value: the round in which the instance that it last won was opened. */
    const wonFrom = new Map<number, number>();
    let present: number | undefined;
    for (const record of this.inOrder())
      for (const { value } of this.sidesOf(record)) {
        const { lowest = Infinity, rounds = [] } = this.proposals.get(value) ?? {};
        const since = value === present ? undefined : wonFrom.get(value);
        if (lowest > record.instance) figures.invalidDecisions++;
        else if (
          since !== undefined &&
          !rounds.some((round) => round > since && round <= record.to)
        )
          figures.revivedValues++;
        wonFrom.set(value, record.from);
        present = value;
      }
    return figures;
  }

  private inOrder(): InstanceRecord[] {
    return this.list(Infinity).sort((a, b) => a.instance - b.instance);
  }
}
