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
