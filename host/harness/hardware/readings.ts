/** What each node's sensors measure over time. A value holds until the next one. */
import { canonicalName } from "./pins.js";

export interface Sample {
  name: string;
  /** A roster id. With none it is every node's, but gives way to a node's own at the same time. */
  node?: number;
  atMs: number;
  value: number;
}

/** Names are told apart as people do, so `Temperature` is `temperature` and `btn` is `BTN1`. */
export function readingKey(name: string): string {
  return canonicalName(name.toUpperCase());
}

export class Readings {
  private readonly byName = new Map<string, Sample[]>();
  private readonly byNode = new Map<string, Sample[]>();

  constructor(samples: Sample[] = []) {
    const isOwn = ({ node }: Sample): number => Number(node !== undefined);
    for (const sample of samples.toSorted((a, b) => a.atMs - b.atMs || isOwn(a) - isOwn(b))) {
      const key = readingKey(sample.name);
      if (!this.byName.has(key)) this.byName.set(key, []);
      this.byName.get(key)?.push(sample);
    }
  }

  /** The value at that time, of which there is none before the first sample, and when the next is. */
  at(name: string, node: number, atMs: number): { value?: number; nextMs: number } {
    const series = this.series(readingKey(name), node);
    let [low, high] = [0, series.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (series[middle].atMs <= atMs) low = middle + 1;
      else high = middle;
    }
    return { value: series[low - 1]?.value, nextMs: series[low]?.atMs ?? Infinity };
  }

  private series(key: string, node: number): Sample[] {
    let series = this.byNode.get(`${node} ${key}`);
    if (!series) {
      series = (this.byName.get(key) ?? []).filter((sample) => (sample.node ?? node) === node);
      this.byNode.set(`${node} ${key}`, series);
    }
    return series;
  }
}
