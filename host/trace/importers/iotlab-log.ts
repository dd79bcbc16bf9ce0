/** The lines of an IoT-LAB serial-aggregator log, `unix_time;node;event;message_id`, as messages. */
import { percentiles } from "../../model/percentile.js";
import { epochUnit, parseDateTime, parseNumber } from "../tables/cells.js";
import { checkHeldRows } from "../text/limits.js";
import { DELIMITERS, splitRecord, type Delimiter } from "../text/records.js";
import { Roster } from "../tables/roster.js";
import type { Source } from "../text/source.js";

const SENT = /^sending\s*broadcast$/i;
const RECEIVED = /^received(?:\s+from:?\s*(\S*))?$/i;
/** A message and its receptions are logged within milliseconds, unless a serial line stalls. */
const MOST_DELAY_SECONDS = 10;

/** What whole numbers may count, and how many make a second. Cooja writes the last two. */
const UNITS = { seconds: 1, milliseconds: 1e3, microseconds: 1e6 };

export interface Message {
  line: number;
  seconds: number;
  sender: number;
  receivers: number[];
}

export interface Log {
  roster: Roster;
  /** In order of time. */
  messages: Message[];
  /** For each node, the times of all its lines, in order. */
  activity: number[][];
  /** Receptions whose sender is not known. */
  orphans: number;
  damagedLines: number[];
  /** What the times were taken to count, if nothing but the receptions showed it. */
  assumedUnit?: string;
}

interface Entry {
  line: number;
  seconds: number;
  node: number;
  id: string;
  /** Null for a send; for a reception, the sender's address if the line has it. */
  from: string | null;
}

/** Cooja puts tabs round a node's name, whatever the node's own lines use. */
function fieldsOf(line: string, delimiter: Delimiter): string[] {
  return splitRecord(line.replaceAll("\t", delimiter), delimiter) ?? [];
}

/** A number of seconds, a Unix time in any unit, a date, or Cooja's `mm:ss.mmm`. */
function secondsOf(text: string): number {
  const value = parseNumber(text);
  if (Number.isNaN(value)) return parseDateTime(text) / 1e6;
  return value < 1e12 ? value : value / (1e6 / (epochUnit(value) ?? 1e6));
}

/** The log's delimiter, if this is such a log. */
export function logDelimiter({ head }: Source): Delimiter | undefined {
  const events = head.filter((line) => /sending|received/i.test(line)).slice(0, 20);
  return DELIMITERS.find((delimiter) =>
    events.some((line) => {
      const [time = "", , event = "", id = ""] = fieldsOf(line, delimiter);
      return secondsOf(time) >= 0 && (SENT.test(event) || RECEIVED.test(event)) && id !== "";
    }),
  );
}

export async function readLog(source: Source, delimiter: Delimiter): Promise<Log> {
  const roster = new Roster(source);
  const entries: Entry[] = [];
  const chatter = new Map<string, number[]>();
  const damagedLines: number[] = [];
  let line = 0;

  function add(text: string): void {
    checkHeldRows(source.name, ++line, line);
    const [time = "", name = "", event = "", id = ""] = fieldsOf(text, delimiter);
    const seconds = secondsOf(time);
    const received = RECEIVED.exec(event);
    if (seconds >= 0 && name && id && (received || SENT.test(event))) {
      const from = received && (received[1] ?? "");
      entries.push({ line, seconds, node: roster.idOf(name, line), id, from });
    } else if (/send|receiv/i.test(text)) damagedLines.push(line);
    // Whatever else a node prints shows that its log was running.
    else if (seconds >= 0 && !chatter.get(name)?.push(seconds)) chatter.set(name, [seconds]);
  }
  for await (const lines of source.lines()) lines.forEach(add);
  add(source.unterminated());

  entries.sort((a, b) => a.seconds - b.seconds);
  const { unit, perSecond } = likeliestUnit(entries);
  for (const entry of entries) entry.seconds /= perSecond;
  const activity = roster.names.map((name) =>
    (chatter.get(name) ?? []).map((time) => time / perSecond),
  );
  for (const { node, seconds } of entries) activity[node].push(seconds);
  for (const times of activity) times.sort((a, b) => a - b);
  const assumedUnit = perSecond === 1 ? undefined : unit;
  return { roster, activity, damagedLines, assumedUnit, ...matchMessages(entries) };
}

/**
 * A reception follows its send within a fraction of a second. So whole numbers count the largest
 * unit in which most receptions do, or else seconds.
 */
function likeliestUnit(entries: Entry[]): { unit: string; perSecond: number } {
  const sentAt = new Map<string, number>();
  const delays: number[] = [];
  if (entries.every(({ seconds }) => Number.isInteger(seconds)))
    for (const { id, from, seconds } of entries)
      if (from === null) sentAt.set(id, seconds);
      else if (sentAt.has(id)) delays.push(seconds - (sentAt.get(id) as number));
  const delay = percentiles(delays)?.median ?? 0;
  const [unit, perSecond] = Object.entries(UNITS).find(([, size]) => delay <= size) ?? [
    "seconds",
    1,
  ];
  return { unit, perSecond };
}

/** Messages by id, each list in order of time. Ids can clash. */
class Messages {
  private readonly byId = new Map<string, Message[]>();

  /** The message, which is an earlier one if this line only repeats it. */
  add({ id, line, seconds }: Entry, sender: number): Message {
    const same = this.byId.get(id) ?? [];
    this.byId.set(id, same);
    const last = same.at(-1);
    if (last?.sender === sender && seconds - last.seconds < 0.1) return last;
    same.push({ line, seconds, sender, receivers: [] });
    return same[same.length - 1];
  }

  nearest({ id, seconds, node }: Entry): Message | undefined {
    const same = this.byId.get(id) ?? [];
    let [low, high] = [0, same.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (same[middle].seconds < seconds) low = middle + 1;
      else high = middle;
    }
    const delay = (message: Message): number => Math.abs(message.seconds - seconds);
    return same
      .slice(Math.max(low - 2, 0), low + 2)
      .filter((message) => message.sender !== node && delay(message) <= MOST_DELAY_SECONDS)
      .sort((a, b) => delay(a) - delay(b))[0];
  }

  all(): Message[] {
    return [...this.byId.values()].flat();
  }
}

/** A node whose log has stopped is still known to its receivers by its address. */
function matchMessages(entries: Entry[]): Pick<Log, "messages" | "orphans"> {
  const [logged, unlogged] = [new Messages(), new Messages()];
  for (const entry of entries) if (entry.from === null) logged.add(entry, entry.node);
  const receptions = entries.filter(({ from }) => from !== null);
  const matches = receptions.map((entry) => logged.nearest(entry));

  // Boyer and Moore's vote finds the sender that most receptions from an address were matched to.
  const owners = new Map<string | null, { sender: number; lead: number }>();
  receptions.forEach(({ from }, at) => {
    const sender = matches[at]?.sender;
    if (!from || sender === undefined) return;
    const owner = owners.get(from);
    if (!owner?.lead) owners.set(from, { sender, lead: 1 });
    else owner.lead += owner.sender === sender ? 1 : -1;
  });

  let orphans = 0;
  receptions.forEach((entry, at) => {
    const owner = owners.get(entry.from);
    const message = matches[at] ?? (owner && unlogged.add(entry, owner.sender));
    if (message) message.receivers.push(entry.node);
    else orphans++;
  });
  const messages = logged.all().concat(unlogged.all());
  return { messages: messages.sort((a, b) => a.seconds - b.seconds), orphans };
}
