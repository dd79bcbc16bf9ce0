/** `rootlock watch`: the attached boards' prints, decisions, reports and faults, as they come. */
import { InputError, numberBetween } from "../../errors.js";
import type { RoundReport } from "../console/lines.js";
import { checkSeconds, MOST_SECONDS, type PortOptions } from "../console/port-options.js";
import { boardFault, choosePorts } from "../console/ports.js";
import { accessFor } from "../console/project.js";
import { keepDiscovering, Watch } from "./attachment.js";
import { ReadingsCsv } from "./readings-csv.js";
import { RecentReports } from "./recent-reports.js";
import { listenerFor, type WatchedBoard, type WatchEvent } from "./watch-events.js";

export type { WatchEvent };

export interface WatchOptions extends PortOptions {
  /** Stop after this long. By default it goes on until `signal`. */
  seconds?: number;
  /** Presses of `BTN` on lab boards, by the node's name and the seconds from the start. */
  press?: { node: string; seconds: number }[];
  /** A file to which a row is added for each report. */
  csv?: string;
  signal?: AbortSignal;
  onEvent(event: WatchEvent): void;
  /** A port has no node that answers. It is tried again, as long as another port has one. */
  onNotice?(text: string): void;
}

export interface WatchResult {
  /** Every port had a node at some time. */
  ok: boolean;
  boards: WatchedBoard[];
}

/** For a gateway, which needs more than the events. */
export interface WatchTaps {
  opened(port: string, watch: Watch): void;
  round(port: string, report: RoundReport): void;
}

export async function watch(options: WatchOptions, taps?: WatchTaps): Promise<WatchResult> {
  const { seconds, signal, onNotice, press: presses = [] } = options;
  checkSeconds(seconds);
  for (const press of presses)
    numberBetween("a time of --press", press.seconds, 0, seconds ?? MOST_SECONDS);
  const csv = options.csv === undefined ? undefined : new ReadingsCsv(options.csv);
  const recent = new RecentReports();
  const ports = await choosePorts(options);
  const access = await accessFor(options);
  const watches = new Map<WatchedBoard, Watch>();
  let end = (): void => undefined;
  let fail: (error: unknown) => void = end;
  const ended = new Promise<void>((done, failed) => ([end, fail] = [done, failed]));

  function onEvent(event: WatchEvent): void {
    try {
      if (event.type === "attached" || event.type === "reboot") csv?.expect(event.network);
      if (event.type === "report") csv?.add(event, event.madeAt);
      options.onEvent(event);
    } catch (error) {
      fail(error);
    }
  }

  function attach(port: string): void {
    if ([...watches.keys()].some((board) => board.port === port)) return;
    const board = { port, node: null, error: null };
    const listener = listenerFor(board, { onEvent, onNotice }, recent);
    const one = new Watch(port, access, {
      ...listener,
      report(report) {
        listener.report(report);
        if (report.kind === "heard" || report.kind === "relayed") taps?.round(port, report);
      },
    });
    taps?.opened(port, one);
    one.finished.catch(fail);
    watches.set(board, one);
  }

  function planPress({ node, seconds }: (typeof presses)[number]): NodeJS.Timeout {
    const one = watchOf(node, watches);
    const press = (): void => void pressOn(one, node, options).catch(fail);
    return setTimeout(press, Math.max(startMs + seconds * 1000 - performance.now(), 0));
  }

  const startMs = performance.now();
  ports.forEach(attach);
  const stopDiscovering = keepDiscovering(options, attach);
  const timers = seconds === undefined ? [] : [setTimeout(end, seconds * 1000)];
  signal?.addEventListener("abort", end);
  if (signal?.aborted) end();
  try {
    const tries = Promise.all([...watches.values()].map(({ tried }) => tried));
    const allTried = await Promise.race([ended, tries]);
    if (allTried && [...watches.keys()].some(({ node }) => node !== null)) {
      for (const press of presses) timers.push(planPress(press));
      await ended;
    }
  } finally {
    stopDiscovering();
    timers.forEach(clearTimeout);
    signal?.removeEventListener("abort", end);
    await Promise.all([...watches.values()].map((one) => one.stop()));
  }
  const boards = [...watches.keys()];
  return { ok: boards.every(({ node }) => node !== null), boards };
}

function watchOf(node: string, watches: Map<WatchedBoard, Watch>): Watch {
  for (const [board, one] of watches) if (board.node === node) return one;
  for (const one of watches.values()) if (String(one.id) === node) return one;
  const attached = [...watches.keys()].flatMap((board) => board.node ?? []);
  throw new InputError(
    `--press: no node ${JSON.stringify(node)} is attached, only ${attached.join(", ")}`,
  );
}

async function pressOn(one: Watch, node: string, { onNotice }: WatchOptions): Promise<void> {
  const fault = await one
    .press()
    .then((done) => (done ? null : "it is no lab board, so press it by hand"), boardFault);
  if (fault) onNotice?.(`the button of node ${node} was not pressed: ${fault}`);
}
