/**
 * Spreads each node's reports to all the others, with no routes and no acknowledgements. A node
 * holds the newest report of every node, and each of its messages carries the one that it has sent
 * least. Reports are ordered by age, which neither a reboot nor another clock's numbering changes.
 */
import type { Link } from "../app/application.js";
import type { Espruino } from "../board/espruino.js";
import type { Clock } from "../board/platform.js";
import { unsignedView } from "../consensus/packing.js";
import type { Log } from "../log/log.js";
import type { NodeSettings } from "../settings.js";
import type { RoundUser } from "../tdma/parts.js";
import { Chances, Report, Trouble } from "./layout.js";

export interface ReportParts {
  settings: NodeSettings;
  self: number;
  board: Espruino;
  clock: Clock;
  link: Link;
  log: Log;
  fault(message: string): void;
  /** It is given the way to ask for the newest report of a node, with its present age. */
  health: { heldReport?(id: number): Uint8Array };
  /** The `Trouble`s that the node has had since the last call. */
  takeTroubles(): number;
}

const enum Enough {
  /** Reports that have been sent so often take turns, for the sake of a neighbour that has rebooted. */
  Sends = 8,
  /** After a boot, until no neighbour's figures count the time for which the node was off. */
  Periods = 2,
}

export function createReports(parts: ReportParts, user: RoundUser): RoundUser {
  const { settings, self, clock, link, log } = parts;
  const { nodeCount, reportBytes, readingBytes } = settings;
  const inbox = new Uint8Array(settings.messageBytes);
  const outbox = new Uint8Array(settings.messageBytes);
  const inWords = new Int32Array(inbox.buffer, 0, 2);
  const inReport = new Uint8Array(inbox.buffer, 0, reportBytes);
  const inMessage = new Uint8Array(inbox.buffer, reportBytes);

  // A row for each origin, seen as bytes, as words and as readings.
  const rowWords = (reportBytes + 3) >> 2;
  const rowBytes = 4 * rowWords;
  const table = new Uint8Array(nodeCount * rowBytes);
  const words = new Int32Array(table.buffer);
  const readings = unsignedView(table.buffer, 0, table.length / readingBytes, readingBytes);
  /** For each origin: when its report was made, and how often it has been sent. */
  const madeAt = new Float64Array(nodeCount).fill(-Infinity);
  const sends = new Uint8Array(nodeCount).fill(Enough.Sends);
  let fewestSends: number = Enough.Sends;
  /** The origin of the report that was sent last. */
  let chosen = 0;
  /** The origins of reports that the application and the log have yet to be told of. */
  let untold = 0;

  /** Rounds since the boot. Unlike the network's round numbers, they never jump. */
  let now = 0;
  let dueAt = 0;
  let stamp = 0;
  // Of the last round to begin. Its reference is kept only once it has ended in good order.
  let begunMs = clock.nowMs();
  let begunRound = 0;
  let begunReference = 0;
  let endedReference = -1;

  /** Whether every neighbour sends in this round, and how many such rounds there have been. */
  let everyoneSends = true;
  let chances = 0;
  const arrivals = new Int32Array(nodeCount);

  function ageOf(origin: number): number {
    return Math.min(now - madeAt[origin], Report.OldestAge);
  }

  function rowOf(origin: number, age: number): Uint8Array {
    words[origin * rowWords] = origin | (age << Report.AgeAt);
    return new Uint8Array(table.buffer, origin * rowBytes, reportBytes);
  }

  /** The application may have set the board's time meanwhile, so this has bounds. */
  function roundsSinceBeginning(): number {
    const rounds = Math.round((clock.nowMs() - begunMs) / settings.roundMs);
    return Math.min(Math.max(rounds, 0), settings.staleRounds);
  }

  function noteNew(origin: number, age: number): void {
    madeAt[origin] = now - age;
    sends[origin] = fewestSends = 0;
    untold |= 1 << origin;
  }

  function takeIfNewer(origin: number): void {
    const age = inWords[0] >>> Report.AgeAt;
    if (age < ageOf(origin) && origin !== self) {
      table.set(inReport, origin * rowBytes);
      noteNew(origin, age);
    }
  }

  function rateLinks(): void {
    const at = self * rowBytes + reportBytes - nodeCount;
    for (let node = 0; node < nodeCount; node++)
      table[at + node] = 1 + Math.round((100 * arrivals[node]) / chances);
    arrivals.fill(0);
    chances = 0;
  }

  function make(): void {
    const rebooted = dueAt < Enough.Periods * settings.reportRounds ? Trouble.Rebooted : 0;
    const battery = settings.measuresSupply && parts.board.E.getAnalogVRef() * Report.StepsPerVolt;
    // Counting on from a round number makes it unlikely to be one from before the boot.
    stamp = (stamp || begunRound) + 1;
    words[self * rowWords + 1] =
      (stamp & Report.StampMask) |
      ((parts.takeTroubles() | rebooted) << Report.TroublesAt) |
      (Math.round(battery as number) << Report.BatteryAt);
    if (settings.readingCount && link.published)
      readings.set(link.published, (self * rowBytes + Report.ReadingsAtByte) / readingBytes);
    if (chances >= Chances.Least) rateLinks();
    noteNew(self, 0);
    dueAt = now + settings.reportRounds;
  }

  function choose(): void {
    if (fewestSends === Enough.Sends) chosen = (chosen + 1) % nodeCount;
    else {
      chosen = sends.indexOf(fewestSends);
      sends[chosen]++;
      if (sends.indexOf(fewestSends) < 0) fewestSends++;
    }
  }

  function tellOne(): void {
    let origin = 0;
    while (!(untold & (1 << origin))) origin++;
    untold ^= 1 << origin;
    if (log.report) log.report(rowOf(origin, ageOf(origin)));
    if (settings.readingCount && link.onReport)
      try {
        link.onReport(origin);
      } catch (error) {
        parts.fault("onReading: " + error);
      }
  }

  const reports: RoundUser = {
    inbox,
    outbox,
    onMessage(sender, kind) {
      user.inbox.set(inMessage);
      user.onMessage(sender, kind);
      if (everyoneSends) arrivals[sender]++;
      const origin = inWords[0] & Report.OriginMask;
      // A jump of the clock can put an age out by a round, so a copy is known by its stamp.
      if (inWords[1] !== words[origin * rowWords + 1]) takeIfNewer(origin);
    },
    beginRound(reference, round, marked) {
      const passed = reference === endedReference ? round - begunRound : roundsSinceBeginning();
      now += passed;
      begunMs = clock.nowMs();
      begunRound = round;
      begunReference = reference;
      endedReference = -1;
      if (now >= dueAt) make();
      if (settings.wakeRounds) everyoneSends = round % settings.wakeRounds === 0;
      if (everyoneSends) chances++;

      choose();
      outbox.set(rowOf(chosen, ageOf(chosen)));
      const kind = user.beginRound(reference, round, marked);
      outbox.set(user.outbox, reportBytes);
      return kind;
    },
    endRound(heard) {
      endedReference = begunReference;
      user.endRound(heard);
      // A pause has the time to tell of one report, or to make one.
      if (untold && now + 1 < dueAt) tellOne();
    },
    giveUp: user.giveUp,
    members: user.members,
  };
  parts.health.heldReport = (origin) =>
    rowOf(origin, Math.min(ageOf(origin) + roundsSinceBeginning(), Report.OldestAge));
  if (settings.wakeRounds) {
    reports.isBusy = user.isBusy;
    reports.rest = () => {
      while (untold) tellOne();
    };
  }
  if (settings.readingCount)
    link.reading = (origin, index) =>
      ageOf(origin) < settings.staleRounds
        ? readings[(origin * rowBytes + Report.ReadingsAtByte) / readingBytes + index]
        : 0;
  return reports;
}
