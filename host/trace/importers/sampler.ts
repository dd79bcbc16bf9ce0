/** Draws rounds from the measurements of each link. */
import { addEdge, forgetRow, type Graphs } from "../../model/graphs.js";
import type { Measurement } from "./link-history.js";

type Figure = Pick<Measurement, "src" | "dst" | "micros" | "ratio">;

/**
 * A ratio holds until the link's next measurement, and the first holds from the start. But where a
 * live link's measurement is further off than `trustedMicros`, its receiver's row is unknown.
 */
export class Sampler {
  /** A measurement of each link that made a row unknown. */
  readonly stale: Figure[] = [];
  /** For each receiver with such a link, a flag for each round. */
  private readonly unknown = new Map<number, Uint8Array>();

  constructor(
    private readonly graphs: Graphs,
    private readonly startMicros: number,
    private readonly roundMicros: number,
    private readonly trustedMicros: number,
  ) {}

  add(link: Figure[], random: () => number): void {
    const { graphs, unknown } = this;
    const { src, dst } = link[0];
    for (let round = 0, at = 0; round < graphs.rounds; round++) {
      const now = this.startMicros + round * this.roundMicros;
      while (at + 1 < link.length && link[at + 1].micros <= now) at++;
      const { ratio, micros } = link[at];
      if (random() < ratio) addEdge(graphs, round, src, dst);
      if (ratio === 0 || Math.abs(now - micros) <= this.trustedMicros) continue;
      if (this.stale.at(-1) !== link[0]) this.stale.push(link[0]);
      const flags = unknown.get(dst) ?? new Uint8Array(graphs.rounds);
      unknown.set(dst, flags);
      flags[round] = 1;
    }
  }

  finish(): Graphs {
    for (const [node, flags] of this.unknown)
      flags.forEach((flag, round) => flag && forgetRow(this.graphs, round, node));
    return this.graphs;
  }
}
