/** The ledger of the paper's algorithms, whose instances each reference numbers in its own way. */
import { Ledger } from "./ledger.js";
import type { Excuse, InstanceFigures, InstanceRecord, Moment, Split } from "./ledger.js";

/** The first and the last round of the trace in which a node held an instance. */
type Hold = [from: number, to: number];

export class GridLedger extends Ledger {
  private readonly holds = new Map<InstanceRecord, Map<number, Hold>>();
  private readonly takingPart: boolean[] = [];
  /** By seat: how many boards it has had before this one. */
  private readonly formerBoards: number[] = [];
  /** By reference, and by how far its numbers lead the trace's: the board that began that numbering. */
  private readonly numberings = new Map<string, number>();

  constructor(
    nodeCount: number,
    isExcused: Excuse,
    private readonly instanceRounds: number,
  ) {
    super(nodeCount, isExcused);
  }

  override attend(at: Moment, takingPart: boolean): void {
    const { node, round, place } = at;
    this.takingPart[node] = takingPart;
    const record = this.records.get(this.keyOf(at, Math.floor(round / this.instanceRounds)));
    const holds = record && this.holds.get(record);
    holds?.set(node, [holds.get(node)?.[0] ?? place + 1, place + 1]);
  }

  override replace(node: number): void {
    this.formerBoards[node] = (this.formerBoards[node] ?? 0) + 1;
  }

  protected recordOf(at: Moment, instance: number): InstanceRecord {
    const { reference, round, place } = at;
    const key = this.keyOf(at, instance);
    const known = this.records.get(key);
    if (known) return known;
    const from = place + 1 - (round % this.instanceRounds);
    const record = this.open(key, {
      instance,
      reference,
      from,
      to: from + this.instanceRounds - 1,
    });
    this.holds.set(record, new Map());
    return record;
  }

  protected tookPart(_record: InstanceRecord, { node }: Moment): boolean {
    return this.takingPart[node];
  }

  protected finished(rounds: number): InstanceRecord[] {
    return this.list(rounds).filter(({ to }) => to <= rounds);
  }

  protected validity(): Pick<InstanceFigures, "invalidDecisions" | "revivedValues"> {
    const invalid = [...this.told].flatMap(([{ inputs }, values]) =>
      [...values.keys()].filter((value) => !inputs.includes(value)),
    );
    return { invalidDecisions: invalid.length, revivedValues: 0 };
  }

  /** A user sees no references, only nodes that hold different values at one time. */
  protected override splits(): Split[] {
    const splits = super.splits();
    let recent: InstanceRecord[] = [];
    for (const record of this.list(Infinity).sort((a, b) => a.from - b.from)) {
      recent = recent.filter(({ to }) => to >= record.from);
      const clash = recent.map((earlier) => this.clashOf(earlier, record)).find(Boolean);
      if (clash && this.sidesOf(record).length === 1) splits.push(clash);
      recent.push(record);
    }
    return splits.sort((a, b) => a.from - b.from);
  }

  /** A blank board numbers its rounds from the start again, and those are new instances. */
  private keyOf({ reference, round, place }: Moment, instance: number): string {
    const numbering = (slip: number): string => `${reference} ${round - place + slip}`;
    const known = [0, 1, -1].map(numbering).find((key) => this.numberings.has(key));
    const board = known ? this.numberings.get(known) : this.formerBoards[reference];
    this.numberings.set(numbering(0), board ?? 0);
    return `${reference} ${board ?? 0} ${instance}`;
  }

  private clashOf(first: InstanceRecord, second: InstanceRecord): Split | undefined {
    for (const one of this.sidesOf(first))
      for (const other of this.sidesOf(second)) {
        if (one.value === other.value) continue;
        const pairs = one.nodes.flatMap((node) =>
          other.nodes.flatMap((its) => {
            const [a, b] = [this.holds.get(first)?.get(node), this.holds.get(second)?.get(its)];
            if (!a || !b || node === its) return [];
            const [from, to] = [Math.max(a[0], b[0]), Math.min(a[1], b[1])];
            // Rounds of two numberings do not line up, so one in common proves nothing.
            return to > from ? [{ node, its, from, to }] : [];
          }),
        );
        if (pairs.length === 0) continue;
        // A node that went from the one instance to the other is shown on its first side only.
        const firsts = new Set(pairs.map(({ node }) => node));
        const isSecond = (node: number): boolean => pairs.some(({ its }) => its === node);
        const seconds = other.nodes.filter((node) => isSecond(node) && !firsts.has(node));
        return {
          from: Math.min(...pairs.map(({ from }) => from)),
          to: Math.max(...pairs.map(({ to }) => to)),
          sides: [
            { ...one, nodes: [...firsts] },
            { ...other, nodes: seconds },
          ],
        };
      }
    return undefined;
  }
}
