/** A whole node. It is handed its board, real or virtual, and so runs anywhere. */
import type { Application } from "./app/application.js";
import type { ConsensusFactory } from "./consensus/consensus.js";
import { createDemand } from "./instances/demand.js";
import type { Espruino } from "./board/espruino.js";
import { createInstances } from "./instances/periodic.js";
import { createTag, storedKey } from "./key/tag.js";
import type { Log } from "./log/log.js";
import { loadMarks } from "./instances/marks.js";
import type { Clock } from "./board/platform.js";
import { shutIdleWaysIn, withDeepSleep } from "./board/power.js";
import type { RadioFactory } from "./radios/radio.js";
import { createReports } from "./reports/reports.js";
import { createTroubles } from "./reports/troubles.js";
import type { Troubles } from "./reports/troubles.js";
import type { NodeSettings } from "./settings.js";
import { createState } from "./state/state.js";
import type { StateUser } from "./state/state.js";
import type { Seal } from "./tdma/frame.js";
import { startRounds } from "./tdma/rounds.js";
import type { RoundParts, Rounds, RoundUser } from "./tdma/rounds.js";

export interface NodeParts {
  settings: NodeSettings;
  self: number;
  board: Espruino;
  createClock(board: Espruino, settings: NodeSettings): Clock;
  createRadio: RadioFactory;
  createConsensus: ConsensusFactory;
  application: Application;
  log: Log;
  /** What the node shows on its console: the radio's latest self-test, and the reports that it holds. */
  health: RoundParts["health"] & { heldReport?(id: number): Uint8Array };
  /** For a simulator, to watch and to charge for what rides on the rounds. */
  wrapUser?(user: RoundUser): RoundUser;
}

export type Node = Rounds & { state?: StateUser };

/** A fault that lasts is logged again after this long. */
const enum Reminder {
  Ms = 60000,
}

/** Throws, with nothing started, if the board lacks the network's key or a way to sleep that it should have. */
export function startNode(parts: NodeParts): Node {
  const { settings, self, board, application, log } = parts;
  const crc32 = board.E.CRC32;
  const seal: Seal = settings.keyed
    ? createTag(
        board.require("crypto").SHA256,
        storedKey(board),
        settings.burstBytes - 4,
        settings.fingerprint,
      )
    : crc32;
  const createRadio = settings.deepSleep
    ? withDeepSleep(board, parts.createRadio)
    : parts.createRadio;
  const clock = parts.createClock(board, settings);
  let lastFault = "";
  let lastFaultMs = 0;
  const troubles = (settings.reportRounds && createTroubles()) as Troubles;

  function fault(message: string): void {
    if (settings.reportRounds) troubles.noteFault(message);
    if (message === lastFault && Math.abs(clock.nowMs() - lastFaultMs) < Reminder.Ms) return;
    lastFault = message;
    lastFaultMs = clock.nowMs();
    log.fault(message);
  }

  const storage = board.require("Storage");
  const marks = loadMarks(settings, { storage, crc32, nowMs: clock.nowMs, fault });
  const link = application.link || {};
  const { createConsensus, health } = parts;
  const shared = { settings, self, marks, fault, link, createConsensus, application, log, crc32 };
  const user = settings.stateFields
    ? createState(shared, board)
    : settings.onDemand
      ? createDemand(shared)
      : createInstances(shared);
  const rider = settings.reportRounds
    ? createReports(
        {
          settings,
          self,
          board,
          clock,
          link,
          log,
          health,
          fault,
          takeTroubles: () => troubles.take(node.counters.missedSlots),
        },
        user,
      )
    : user;
  const given: RoundParts = {
    settings,
    self,
    marks,
    fault,
    link,
    clock,
    seal,
    createRadio,
    health,
    sweep: board.process.memory,
  };
  const node: Node = startRounds(given, parts.wrapUser ? parts.wrapUser(rider) : rider);
  if (settings.stateFields) node.state = user as StateUser;
  if (settings.shutsUart || settings.stopsAdvertising) {
    const stop = node.stop;
    let reopen = shutIdleWaysIn(board, settings, log);
    clock.onCleared = (why) => {
      fault(why);
      // That timer went with the rest.
      reopen = shutIdleWaysIn(board, settings, log);
    };
    node.stop = () => {
      reopen();
      stop();
    };
  }
  return node;
}
