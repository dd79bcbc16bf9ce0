/** The algorithms by name, apart from their code so that `--help` need not load it. */
import { ALGORITHMS } from "../../project/limits.js";

/** The paper's listings as printed, and `quorum` with one rule broken. They run on Node only. */
export const FAULTY_ALGORITHMS = [
  "printed-locking",
  "printed-voting",
  "quorum-no-contest",
  "quorum-level-1",
] as const;
export const DESKTOP_ALGORITHMS = [...ALGORITHMS, ...FAULTY_ALGORITHMS] as const;
export type DesktopAlgorithm = (typeof DESKTOP_ALGORITHMS)[number];

/** Whether it is Algorithm 2, repaired or as printed. */
export function isVoting(algorithm?: DesktopAlgorithm): boolean {
  return algorithm === "voting" || algorithm === "printed-voting";
}

export function isPrinted(algorithm: DesktopAlgorithm): boolean {
  return algorithm === "printed-locking" || algorithm === "printed-voting";
}

/** Whether it is `quorum`, whole or broken. */
export function isQuorum(algorithm?: DesktopAlgorithm): boolean {
  return algorithm?.startsWith("quorum") ?? false;
}
