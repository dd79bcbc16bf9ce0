/**
 * One instance of `quorum` as docs/how-it-works/quorum.md words it. It exists to check the firmware
 * against, so
 * it shares no code with it, and keeps every position at which it has stood.
 */
interface Position {
  level: number;
  value: number;
}

export interface QuorumMessage extends Position {
  joined: number[];
  contested: boolean;
  decided: boolean;
}

export class QuorumTwin {
  private own: QuorumMessage;
  private readonly past: Position[] = [];

  constructor(
    private readonly nodeCount: number,
    private readonly self: number,
    input: number,
  ) {
    this.own = { level: 0, value: input, joined: [self], contested: false, decided: false };
  }

  message(): QuorumMessage {
    return this.own;
  }

  /** The highest level above 0 at which it has stood on another value than its present one. */
  rival(): number | null {
    const others = this.past.filter(({ level, value }) => level > 0 && value !== this.own.value);
    return others.length > 0 ? Math.max(...others.map(({ level }) => level)) : null;
  }

  step(heard: QuorumMessage[]): void {
    if (this.own.decided) return;
    const messages = [this.own, ...heard];

    const announcement = messages.find(({ decided }) => decided);
    if (announcement) return this.decide(announcement.value);

    const [{ level, value }] = messages.toSorted((a, b) => b.level - a.level || b.value - a.value);
    const there = messages.filter(
      (message) => level === 0 || (message.level === level && message.value === value),
    );
    this.stand(
      { level, value },
      there.flatMap(({ joined }) => joined),
      there.some(({ contested }) => contested),
    );

    if (this.own.joined.length <= this.nodeCount / 2) return;
    if (level >= 2 && !this.own.contested) this.decide(value);
    else if (level < 255) this.stand({ level: level + 1, value }, [], false);
  }

  private stand(position: Position, others: number[], contested: boolean): void {
    const joined = [...new Set([this.self, ...others])].sort((a, b) => a - b);
    this.past.push(position);
    this.own = { ...position, joined, contested, decided: false };
    const rival = this.rival();
    if (rival !== null && rival >= position.level - 1) this.own.contested = true;
  }

  private decide(value: number): void {
    this.own = { ...this.own, value, decided: true };
  }
}
