/** What a recording writes: its header, rounds, events and the nodes' reports, and a tally of them. */
import { InputError } from "../../errors.js";
import { STALE_PERIODS, type NumberedReport } from "../../model/reports.js";
import { isEmptySeat, maxRounds, type Origin, type TraceEvent } from "../../model/trace.js";
import { formatEvent, formatHeader, formatRound } from "../../trace/native/writer.js";
import { reportSecondsOf } from "../console/held-reports.js";
import type { Network } from "../console/lines.js";
import { reportEvent } from "./events.js";
import { RecentReports } from "./recent-reports.js";
import type { RecordOptions, RecordTally } from "./record-options.js";
import type { RecordedRound } from "./round-writer.js";
import type { GrowingFile } from "./trace-file.js";

export const EMPTY_TALLY: RecordTally = {
  nodes: [],
  rounds: 0,
  firstRound: null,
  lastRound: null,
  unknownRows: 0,
  decisions: 0,
  reports: 0,
  unobserved: [],
};

export class RecordingFile {
  readonly tally: RecordTally;
  readonly reportSeconds?: number;
  /** It goes into the file with the first thing that there is to write. */
  private header: string;
  private readonly recent = new RecentReports();

  constructor(
    private readonly file: GrowingFile,
    private readonly options: RecordOptions,
    network: Network,
    origin: Origin,
  ) {
    const { nodes, roundMs } = network;
    const reportSeconds = (this.reportSeconds = reportSecondsOf(network) ?? undefined);
    if (options.reports && !reportSeconds)
      throw new InputError(
        "--reports: these nodes make none; give rootlock.json reportSeconds, and flash the boards",
      );
    const unobserved = nodes.filter((_, id) => !isEmptySeat(nodes, id));
    this.tally = { ...EMPTY_TALLY, nodes, unobserved };
    this.header = formatHeader({
      nodes,
      origin,
      reportSeconds,
      ...(!options.reports && { roundMs }),
    });
    if (file.goesOnFrom(this.header)) this.header = "";
  }

  hasRoomFor(round: number): boolean {
    const { firstRound, nodes } = this.tally;
    return round - (firstRound ?? round) < maxRounds(nodes.length);
  }

  addRound(recorded: RecordedRound): void {
    const { round, heard } = recorded;
    const { tally } = this;
    const nodeCount = heard.length;
    this.append(formatRound({ nodeCount, rounds: 1, heard }, 0, round));
    const spanned = round - (tally.lastRound ?? round - 1);
    tally.unknownRows += spanned * nodeCount - heard.filter(Boolean).length;
    tally.unobserved = tally.unobserved.filter((name) => !heard[tally.nodes.indexOf(name)]);
    tally.firstRound ??= round;
    tally.lastRound = round;
    tally.rounds++;
    this.options.onRound?.(recorded);
  }

  addEvent(event: TraceEvent): void {
    this.append(formatEvent(event));
    if (event.type === "decision" && event.value !== null) this.tally.decisions++;
    this.options.onEvent?.(event);
  }

  /** `names` are those that the report was read with. A node may have been renamed since the header. */
  addReport(report: NumberedReport, names: string[]): void {
    const { tally } = this;
    // A board still holds the last report of a node that died long ago.
    if (report.ageSeconds > STALE_PERIODS * Number(this.reportSeconds)) return;
    if (!this.recent.isNew(report)) return;
    const nameOf = (name: string): string => tally.nodes[names.indexOf(name)];
    const node = nameOf(report.node);
    const figures = Object.entries(report.hears).map(([name, ratio]) => [nameOf(name), ratio]);
    const event = reportEvent({ ...report, node, hears: Object.fromEntries(figures) });
    this.addEvent({ round: tally.lastRound ?? 0, ...event });
    tally.reports++;
    if (figures.length > 0) tally.unobserved = tally.unobserved.filter((name) => name !== node);
  }

  private append(text: string): void {
    this.file.append(this.header + text);
    this.header = "";
  }
}
