/** Percentiles by nearest rank, so each is one of the values. */
export interface Percentiles {
  median: number;
  p95: number;
  longest: number;
}

/** Null if there are no values. */
export function percentiles(values: ArrayLike<number>): Percentiles | null {
  if (values.length === 0) return null;
  const sorted = Float64Array.from(values).sort();
  const at = (percent: number): number => sorted[Math.ceil((percent * sorted.length) / 100) - 1];
  return { median: at(50), p95: at(95), longest: at(100) };
}

/**
 * Of an even number of values this is the upper middle one, and `percentiles` takes the lower. Both
 * stay, since seeded results of each are in users' hands.
 */
export function upperMedian(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}
