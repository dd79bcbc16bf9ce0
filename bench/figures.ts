/** What all benchmarks share: a row of the results, and a few statistics. */

export interface Row {
  what: string;
  /** The figure, or why there is none. */
  measured: string;
  target?: string;
  /** Left out where there is no target, or nothing could be measured. */
  met?: boolean;
}

/** A target that is missed fails the process. */
export async function printRows(rows: AsyncIterable<Row>): Promise<void> {
  for await (const { what, measured, target, met } of rows) {
    const verdict = met === undefined ? "" : met ? ": met" : ": MISSED";
    console.log(
      `  ${what.padEnd(44)} ${measured}${target ? `  (target ${target}${verdict})` : ""}`,
    );
    if (met === false) process.exitCode = 1;
  }
}

/** The share of messages lost, wherever a figure is for a lossy site. */
export const LOSS = 0.2;

export const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);
export const mean = (values: number[]): number => sum(values) / values.length;
export const whole = (value: number): string => Math.round(value).toLocaleString("en");

/** Seconds. The least of a few tries is the one that other programs disturbed least. */
export function leastTime(tries: number, run: () => unknown): number {
  const once = (): number => {
    const start = performance.now();
    run();
    return (performance.now() - start) / 1000;
  };
  return Math.min(...Array.from({ length: tries }, once));
}
