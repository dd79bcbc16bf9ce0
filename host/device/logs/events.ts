/** The events that `record` and `collect` put in a trace. docs/reference/formats.md lists them. */
import type { NumberedReport } from "../../model/reports.js";
import type { TraceEvent } from "../../model/trace.js";
import type { Shown } from "../../project/named-values.js";
import { inUsersUnits } from "../../project/values.js";
import type { DecisionReport, Network, RecordReport } from "../console/lines.js";
import { namedRecord } from "../console/state.js";

/** An event before its round has been given a number in the trace. */
export type Happening = { type: string; [detail: string]: unknown };

/** With the value in the application's units. */
export function decisionEvent(
  network: Network,
  report: DecisionReport,
): { type: "decision"; node: string; instance: number; value: number | null } {
  const instance =
    report.kind === "decision"
      ? report.instance
      : Math.floor(report.firstRound / network.instanceRounds);
  const value = report.value === null ? null : inUsersUnits(network.values, report.value);
  return { type: "decision", node: network.nodes[report.id], instance, value };
}

export type StateEvent = {
  type: "state";
  node: string;
  version: number;
  state: Record<string, Shown>;
  members: string[];
};

/** Undefined for a blank board that has heard no record, or if the fields' names are not known. */
export function stateEvent(network: Network, record: RecordReport): StateEvent | undefined {
  const { version, state, members } = namedRecord(record, network.state ?? [], network);
  if (version === null || !state || !members || !network.state) return undefined;
  return { type: "state", node: network.nodes[record.id], version, state, members };
}

export type ReportEvent = NumberedReport & {
  type: "report";
  /** By this computer's clock, in ISO 8601. */
  madeAt: string;
};

/** For a report that has just been read from a board. */
export function reportEvent(report: NumberedReport): ReportEvent {
  const madeAt = new Date(Date.now() - 1000 * report.ageSeconds).toISOString();
  return { type: "report", ...report, madeAt };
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
  const { nodes, channels } = network;
  return {
    round,
    type: "clock",
    reference: nodes[reference],
    boardRound,
    ...(channels && { channels }),
  };
}
