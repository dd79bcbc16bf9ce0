/** Our own trace format, as docs/reference/formats.md lays it down: reading. */
import { fileError, InputError } from "../../errors.js";
import { addMember, wordsPerSet } from "../../model/graphs.js";
import {
  MAX_NODES,
  maxRounds,
  ORIGINS,
  untestedAmong,
  type Trace,
  type TraceEvent,
} from "../../model/trace.js";
import { count } from "../../words.js";
import { CutOffError } from "../text/bytes.js";
import { checkGap, GapFinder } from "../importers/gaps.js";
import { checkSpan, MAX_EVENTS } from "../text/limits.js";
import type { ReadOptions } from "../tables/options.js";
import { faultInReport, hasUsefulRounds, sampleReports } from "./reports.js";
import { digitsPerSet, MAGIC, VERSION, type TraceHeader } from "./writer.js";
import { isComment, isRow } from "../text/records.js";
import type { Source } from "../text/source.js";

export function isNative(head: string[]): boolean {
  const first = head.find(isRow)?.trim() ?? "";
  const cutShort = head.length === 1 && first !== "" && MAGIC.startsWith(first);
  return first.startsWith(MAGIC) || cutShort;
}

export function holdsReports(head: string[]): boolean {
  return /"reportSeconds"\s*:/.test(head.filter(isRow)[1] ?? "");
}

export async function readNative(source: Source, options: ReadOptions): Promise<Trace> {
  const reader = new NativeReader(source.name);
  try {
    for await (const lines of source.lines()) for (const line of lines) reader.add(line);
    reader.warnings.push(...source.warnings());
    reader.addUnterminated(source.unterminated());
  } catch (error) {
    if (!(error instanceof CutOffError)) throw error;
    reader.cut();
  }
  const trace = reader.finish();
  if (trace.reportSeconds && usesReports(source, trace, reader.reports, options))
    return sampleReports(source.name, trace, trace.reportSeconds, options);
  // Boards do fall silent for long, so only a single line beyond a gap is in doubt.
  const gap = reader.gaps.find();
  if (gap?.rows === 1)
    trace.warnings.push(...checkGap(source, gap, trace.nodes.length, options, COSTLY_GAP_ROWS));
  return trace;
}

function usesReports(source: Source, trace: Trace, reports: number, options: ReadOptions): boolean {
  const { use, rounds } = options;
  if (use === "reports" && reports === 0)
    throw source.error(null, "--use reports: the recording ended before any report came");
  const wanted = use ? use === "reports" : reports > 0 && !hasUsefulRounds(trace);
  if (wanted || trace.graphs.rounds === 0) return true;
  if (rounds !== undefined)
    throw source.error(null, "--rounds is for drawing from reports, which takes --use reports");
  return false;
}

/** Rounds times nodes: several seconds of work. Up to here, a stored trace opens as it is. */
const COSTLY_GAP_ROWS = 2 ** 24;

const MOST_REPORT_SECONDS = 365 * 86_400;

const HEX = new Int8Array(128).fill(-1);
for (let digit = 0; digit < 16; digit++) {
  HEX[digit.toString(16).charCodeAt(0)] = digit;
  HEX[digit.toString(16).toUpperCase().charCodeAt(0)] = digit;
}
const SPACE = 32;
const UNKNOWN = 63;

class NativeReader {
  private line = 0;
  private sawMagic = false;
  private header?: TraceHeader;
  private firstRound = 0;
  private rounds = 0;
  private heard = new Int32Array(0);
  private readonly events: TraceEvent[] = [];
  readonly warnings: string[] = [];
  readonly gaps = new GapFinder();
  /** How many of the events are the nodes' reports. */
  reports = 0;

  constructor(private readonly name: string) {}

  add(raw: string): void {
    this.line++;
    const text = raw.trim();
    if (text === "" || isComment(text)) return;
    if (!this.sawMagic) this.readMagic(text);
    else if (!this.header) this.header = this.readHeader(text);
    else if (text[0] === "{") this.events.push(this.readEvent(text));
    else this.readRound(text, this.header.nodes.length);
  }

  /** Sets have a fixed width, so a last line that reads without fault lacks only its end. */
  addUnterminated(text: string): void {
    if (text.trim() === "") return;
    try {
      this.add(text);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
    this.line--;
    this.cut();
  }

  cut(): void {
    if (this.rounds + this.reports === 0)
      throw fileError(this.name, this.line + 1, "the file is cut off before its first round");
    const last = this.rounds ? `round ${this.firstRound + this.rounds - 1}` : "the report before";
    this.warnings.push(
      `${this.name}:${this.line + 1}: the file is cut off here; read up to ${last}`,
    );
  }

  finish(): Trace {
    const { header, rounds, firstRound, events, warnings } = this;
    if (!header || rounds + this.reports === 0)
      throw fileError(this.name, null, "the trace has no rounds");
    const nodeCount = header.nodes.length;
    const heard = this.heard.subarray(0, rounds * nodeCount * wordsPerSet(nodeCount));
    return { ...header, firstRound, graphs: { nodeCount, rounds, heard }, events, warnings };
  }

  private fault(cause: string): InputError {
    return fileError(this.name, this.line, cause);
  }

  private readMagic(text: string): void {
    const version = text.slice(MAGIC.length).trim();
    if (version !== String(VERSION))
      throw this.fault(
        `trace format version "${version.slice(0, 20)}" is not one that this release reads (${VERSION})`,
      );
    this.sawMagic = true;
  }

  private readJson(text: string, what: string): Record<string, unknown> {
    try {
      return Object(JSON.parse(text));
    } catch {
      throw this.fault(`${what} is not valid JSON`);
    }
  }

  private readHeader(text: string): TraceHeader {
    const fields = this.readJson(text, "the header");
    const { nodes, origin = "measured", roundMs, untested, usedLinksOnly, reportSeconds } = fields;
    if (
      !Array.isArray(nodes) ||
      nodes.length === 0 ||
      !nodes.every((name) => typeof name === "string" && name)
    )
      throw this.fault('the header needs "nodes", a list of names');
    if (nodes.length > MAX_NODES)
      throw this.fault(`${nodes.length} nodes is over the limit of ${MAX_NODES}`);
    if (new Set(nodes).size < nodes.length) throw this.fault("two nodes have the same name");
    const known = ORIGINS.find((name) => name === origin);
    if (!known) throw this.fault(`"origin" must be one of ${ORIGINS.join(", ")}`);
    const silent = Array.isArray(untested) ? nodes.filter((name) => untested.includes(name)) : [];
    const header = {
      nodes,
      origin: known,
      ...untestedAmong(silent),
      ...(usedLinksOnly === true && { usedLinksOnly }),
    };
    if (Number(reportSeconds) > MOST_REPORT_SECONDS)
      throw this.fault('"reportSeconds" is over the limit of a year');
    const lengths = Object.entries({ roundMs, reportSeconds }).filter(([, is]) => is !== undefined);
    for (const [field, length] of lengths)
      if (typeof length !== "number" || !(length > 0))
        throw this.fault(`"${field}" must be a positive number`);
    return { ...header, ...Object.fromEntries(lengths) };
  }

  private readEvent(text: string): TraceEvent {
    if (this.events.length === MAX_EVENTS)
      throw this.fault(`the trace is over the limit of ${count(MAX_EVENTS, "event")}`);
    const event = this.readJson(text, "the event");
    if (!Number.isSafeInteger(event.round) || typeof event.type !== "string")
      throw this.fault('an event needs a "round" and a "type"');
    if (event.type === "report" && this.header?.reportSeconds) {
      const fault = faultInReport(event as TraceEvent, this.header.nodes);
      if (fault) throw this.fault(fault);
      this.reports++;
    }
    return event as TraceEvent;
  }

  private readRound(text: string, nodeCount: number): void {
    const label = /^-?\d{1,15}(?=\s|$)/.exec(text)?.[0];
    if (label === undefined) throw this.fault("expected a round number");
    if (this.rounds === 0) this.firstRound = Number(label);
    const index = Number(label) - this.firstRound;
    if (index < this.rounds)
      throw this.fault(
        `round ${label} comes after round ${this.firstRound + this.rounds - 1}; rounds must rise`,
      );
    const roundWords = nodeCount * wordsPerSet(nodeCount);
    if ((index + 1) * roundWords > this.heard.length) this.grow(index + 1, nodeCount);
    this.readSets(text, label.length, index * roundWords, nodeCount);
    this.rounds = index + 1;
    this.gaps.add(this.firstRound + index, this.line);
  }

  private grow(rounds: number, nodeCount: number): void {
    checkSpan(this.name, this.line, rounds, nodeCount);
    const most = maxRounds(nodeCount);
    // Pages that are never written take no memory, so generous steps cost less than frequent copies.
    const heard = new Int32Array(Math.min(16 * rounds, most) * nodeCount * wordsPerSet(nodeCount));
    heard.set(this.heard);
    this.heard = heard;
  }

  /** Goes by character codes: this loop is most of the time that a long trace takes to read. */
  private readSets(text: string, position: number, at: number, nodeCount: number): void {
    const { heard } = this;
    const words = wordsPerSet(nodeCount);
    const digits = digitsPerSet(nodeCount);
    const spareBits = nodeCount % 32 === 0 ? 0 : -1 << nodeCount;
    for (let node = 0; node < nodeCount; node++, at += words) {
      const gap = position;
      while (text.charCodeAt(position) <= SPACE) position++;
      if (position === text.length) throw this.fault(`expected ${nodeCount} sets, found ${node}`);
      if (position === gap) throw this.badSet(node - 1, digits);
      if (text.charCodeAt(position) === UNKNOWN) {
        position++;
        continue;
      }
      for (let digit = digits - 1; digit >= 0; digit--) {
        const value = HEX[text.charCodeAt(position++)];
        if (!(value >= 0)) throw this.badSet(node, digits);
        heard[at + (digit >> 3)] |= value << (4 * digit);
      }
      if (heard[at + words - 1] & spareBits)
        throw this.fault(`set ${node + 1} names a node that is not in the header`);
      addMember(heard, at, node);
    }
    if (position < text.length)
      throw this.fault(`expected the line to end after ${nodeCount} sets`);
  }

  private badSet(node: number, digits: number): InputError {
    return this.fault(`set ${node + 1} must be ? or hexadecimal of width ${digits}`);
  }
}
