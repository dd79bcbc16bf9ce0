/** Which nodes have been in touch for so long that a lack of progress is not the links' fault. */

/** A link counts once it has delivered so many messages. An instance takes a few over each. */
const ENOUGH_MESSAGES = 64;

export class Contacts {
  /** By receiver, and then sender. */
  private readonly delivered: Uint32Array;

  constructor(private readonly nodeCount: number) {
    this.delivered = new Uint32Array(nodeCount ** 2);
  }

  add(node: number, heard: number): void {
    for (let from = 0; from < this.nodeCount; from++)
      this.delivered[node * this.nodeCount + from] += (heard >>> from) & 1;
  }

  clear(): void {
    this.delivered.fill(0);
  }

  /** The nodes that this one reaches and is reached by, over any number of links that count. */
  groupOf(node: number): number[] {
    const counts = (from: number, to: number): boolean =>
      this.delivered[to * this.nodeCount + from] >= ENOUGH_MESSAGES;
    const sources = this.reached(node, (from, to) => counts(to, from));
    return this.reached(node, counts).filter((other) => sources.includes(other));
  }

  private reached(node: number, leads: (from: number, to: number) => boolean): number[] {
    // A set visits what is added to it on the way.
    const found = new Set([node]);
    for (const from of found)
      for (let to = 0; to < this.nodeCount; to++) if (leads(from, to)) found.add(to);
    return [...found];
  }
}
