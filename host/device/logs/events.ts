/** The events that `record` and `collect` put in a trace. docs/logging.md lists them. */
import type { TraceEvent } from "../../model/trace.js";
import type { Network } from "../console/lines.js";

/** An event before its round has been given a number in the trace. */
export type Happening = { type: string; [detail: string]: unknown };

export function decisionEvent(
  network: Network,
  id: number,
  round: number,
  value: number | null,
): Happening {
  const instance = Math.floor(round / network.instanceRounds);
  return { type: "decision", node: network.nodes[id], instance, value };
}

export function faultEvent(network: Network, id: number, message: string): Happening {
  return { type: "fault", node: network.nodes[id], message };
}

/** From the trace's `round` on, rounds are those of `reference`, which called this one `boardRound`. */
export function clockEvent(
  network: Network,
  round: number,
  reference: number,
  boardRound: number,
): TraceEvent {
  return { round, type: "clock", reference: network.nodes[reference], boardRound };
}
