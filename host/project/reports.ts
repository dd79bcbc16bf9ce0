/** `readings` and `reportSeconds`: how large a report is, how often it comes, and what its bytes say. */
import { Report, Trouble, type ReportSettings } from "../../firmware/reports/layout.js";
import { STALE_PERIODS, type NumberedReport } from "../model/reports.js";
import { isEmptySeat } from "../model/trace.js";
import { shownOf, stepCount, type NamedValue } from "./named-values.js";

const LEAST_DEFAULT_SECONDS = 60;
/** Messages that a period needs for each node, so that each hop gets several tries. */
const MESSAGES_PER_NODE = { inRange: 1.5, spread: 4 };

interface Shape {
  nodeCount: number;
  readings?: NamedValue[];
}

/** The part of a `Config` that reports depend on. */
interface Reporting extends Shape {
  diameter: number;
  survey: boolean;
  reportSeconds?: number;
  wakeSeconds?: number;
}

function readingBytesOf({ readings = [] }: Shape): number {
  // One more value than there are steps stands for none.
  const most = Math.max(0, ...readings.map(stepCount));
  return most < 256 ? 1 : most < 65_536 ? 2 : 4;
}

function bytesOf(shape: Shape): number {
  const readingsBytes = (shape.readings?.length ?? 0) * readingBytesOf(shape);
  return Report.ReadingsAtByte + readingsBytes + shape.nodeCount;
}

/** A survey sends beacons only. */
export function hasReports({ reportSeconds, survey }: Reporting): boolean {
  return reportSeconds !== undefined && !survey;
}

export function reportBytesOf(config: Reporting): number {
  return hasReports(config) ? bytesOf(config) : 0;
}

/** An idle node sends one message in each round, or in each waking if it sleeps. */
export function messagesNeeded({ nodeCount, diameter }: Reporting): number {
  return Math.ceil(nodeCount * MESSAGES_PER_NODE[diameter > 2 ? "spread" : "inRange"]);
}

export function defaultReportSeconds({ nodeCount, wakeSeconds = 0 }: Reporting): number {
  return Math.max(LEAST_DEFAULT_SECONDS, MESSAGES_PER_NODE.spread * nodeCount * wakeSeconds);
}

/** A period is a whole number of wakings, and has at least a message for each node. */
export function reportsFor(config: Reporting, roundMs: number, wakeRounds: number): ReportSettings {
  if (!hasReports(config))
    return { reportRounds: 0, staleRounds: 0, reportBytes: 0, readingCount: 0, readingBytes: 0 };
  const unit = wakeRounds || 1;
  const asked = Math.round(((config.reportSeconds as number) * 1000) / roundMs / unit);
  const reportRounds = Math.max(asked, config.nodeCount, 2) * unit;
  return {
    reportRounds,
    staleRounds: Math.round(STALE_PERIODS * reportRounds),
    reportBytes: reportBytesOf(config),
    readingCount: config.readings?.length ?? 0,
    readingBytes: readingBytesOf(config),
  };
}

export interface ReportingNetwork {
  nodes: string[];
  roundMs: number;
  readings?: NamedValue[];
}

/** Undefined if the bytes are no report of that network. */
export function decodeReport(
  { nodes, roundMs, readings = [] }: ReportingNetwork,
  given: Uint8Array,
): NumberedReport | undefined {
  const shape = { nodeCount: nodes.length, readings };
  const bytes = Buffer.from(given);
  if (bytes.length !== bytesOf(shape)) return undefined;
  const [head, word] = [bytes.readUInt32LE(0), bytes.readUInt32LE(4)];
  const [origin, age] = [head & Report.OriginMask, head >>> Report.AgeAt];
  if (origin >= nodes.length || age >= Report.OldestAge) return undefined;

  const width = readingBytesOf(shape);
  const values = readings.map((field, place) => {
    const step = bytes.readUIntLE(Report.ReadingsAtByte + place * width, width) - 1;
    return [field.name, step >= 0 && step < stepCount(field) ? shownOf(field, step) : null];
  });
  const shares = [...bytes.subarray(-nodes.length)].flatMap((byte, id) =>
    byte && id !== origin && !isEmptySeat(nodes, id) ? [[nodes[id], (byte - 1) / 100]] : [],
  );
  const has = (trouble: Trouble): boolean => ((word >>> Report.TroublesAt) & trouble) !== 0;
  const named: NumberedReport["readings"] = Object.fromEntries(values);
  const supplyVolts = (word >>> Report.BatteryAt) / Report.StepsPerVolt;
  return {
    node: nodes[origin],
    serial: word & Report.StampMask,
    ageSeconds: (age * roundMs) / 1000,
    batteryVolts: typeof named.batteryVolts === "number" ? named.batteryVolts : supplyVolts || null,
    readings: named,
    hears: Object.fromEntries(shares),
    rebooted: has(Trouble.Rebooted),
    missedSlots: has(Trouble.MissedSlots),
    fault: has(Trouble.Fault),
    twin: has(Trouble.Twin),
  };
}
