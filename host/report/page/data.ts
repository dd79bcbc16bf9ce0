/** What the host puts into the page for its script. */

/** Rounds, in the trace's numbers, in which a node's state in the replay stood still. */
export interface Phase {
  from: number;
  to: number;
  proposal: number;
  locked: boolean;
  decision: number | null;
  /** Under `quorum`, until the node decides. */
  level?: number;
}

/** A setting's wait, 95 times in 100, and its battery life. */
export interface Pace {
  seconds: number;
  days: number;
  text: string;
}

export interface TradeOff {
  lines: { label: string; paces: Pace[] }[];
  recommended: Pace;
  needs: { seconds?: number; days?: number };
  batteryMah: number;
}

export interface PageData {
  nodes: string[];
  firstRound: number;
  rounds: number;
  diameter: number;
  /** `Graphs.heard`, packed. */
  heard: string;
  usedLinksOnly?: boolean;
  /** For each node; empty if there was no replay. */
  phases: Phase[][];
  voting: boolean;
  tradeOff: TradeOff | null;
}

export function describePhase(
  { proposal, locked, decision, level }: Phase,
  voting: boolean,
): string {
  if (decision !== null) return `decided ${decision}`;
  if (level !== undefined) return `level ${level} on ${proposal}`;
  if (locked) return `${voting ? "votes for" : "locked on"} ${proposal}`;
  return `${voting ? "abstains" : "unlocked"}, proposes ${proposal}`;
}
