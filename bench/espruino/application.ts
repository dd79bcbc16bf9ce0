/** An application that tells the script around it what it proposed and what was decided. */
declare function report(kind: "proposals" | "decisions", entry: (number | null)[]): void;

let self = -1;

export function propose(instance: number, node: number): number {
  self = node;
  const value = (37 * instance + 91 * node) & 255;
  report("proposals", [node, instance, value]);
  return value;
}

export function decided(value: number | null, instance: number): void {
  if (value !== null) report("decisions", [self, instance, value]);
}
