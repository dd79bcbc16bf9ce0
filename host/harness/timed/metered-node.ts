/** Starts the firmware on a virtual board, and charges it the interpreter's time for each step. */
import type { Application } from "../../../firmware/app/application.js";
import { createClock } from "../../../firmware/board/clock.js";
import type { Consensus } from "../../../firmware/consensus/consensus.js";
import { createNone } from "../../../firmware/consensus/none.js";
import type { Quorum } from "../../../firmware/consensus/quorum.js";
import type { Espruino } from "../../../firmware/board/espruino.js";
import { Block } from "../../../firmware/log/stored.js";
import { MarkFile } from "../../../firmware/instances/marks.js";
import { StateFile } from "../../../firmware/state/layout.js";
import { startNode, type Node } from "../../../firmware/node.js";
import type { Clock } from "../../../firmware/board/platform.js";
import type { HoppingRadio, Radio } from "../../../firmware/radios/radio.js";
import { Report } from "../../../firmware/reports/layout.js";
import type { NodeSettings } from "../../../firmware/settings.js";
import { rankLead } from "../../../firmware/sync/timebase.js";
import type { RoundUser } from "../../../firmware/tdma/rounds.js";
import type { Config } from "../../project/config.js";
import { costsOf } from "../../project/costs.js";
import { radioOf } from "../../project/tuning.js";
import { FACTORIES } from "../replay/settings.js";
import type { NodeWatcher } from "../judging/onlooker.js";
import { GET_TIME_LOOPS, type VirtualBoard } from "../models/board.js";
import { headerOf } from "./bursts.js";

export interface MeteredParts {
  config: Config;
  settings: NodeSettings;
  board: VirtualBoard;
  globals: Espruino;
  self: number;
  application: Application;
  watcher: NodeWatcher;
}

const JOURNALS = [MarkFile.Journal, StateFile.Journal];

/** Call it from a task of the board's processor. */
export function startMeteredNode(parts: MeteredParts): Node {
  const { config, settings, board, globals, self, application, watcher } = parts;
  const { processor } = board;
  const costs = costsOf(config);
  const { loops, create } = radioOf(config);
  let node: Node | undefined = undefined;
  let logged = 0;
  let strays = 0;
  /** Of the last burst: the loops that it took besides, for having another rank. */
  let detour = 0;

  /** The board's own models charge for their calls, and this tops that up. */
  function taking<Result>(totalLoops: number, step: () => Result): Result {
    const fromMs = processor.nowMs;
    const result = step();
    processor.chargeSince(fromMs, totalLoops);
    return result;
  }

  /** A burst that is out of step is counted when it has been weighed: at once, or in the pause. */
  function chargeForStrays(): void {
    const counted = node?.counters.otherRound ?? 0;
    processor.charge((counted - strays) * costs.stray);
    strays = counted;
  }

  function meteredClock(): Clock {
    const { setInterval } = globals;
    globals.setInterval = (patrol, everyMs) =>
      setInterval(() => taking(costs.patrol, patrol), everyMs);
    const clock = createClock(globals, settings);
    globals.setInterval = setInterval;
    const { wakeAt, cancel } = clock;
    clock.cancel = () => {
      processor.charge(costs.stray + costs.jump);
      cancel();
    };
    clock.wakeAt = (atMs, wake) => {
      processor.charge(costs.wake / 2 - GET_TIME_LOOPS);
      wakeAt(atMs, (lateMs) => {
        const fromMs = processor.nowMs;
        processor.charge(costs.wake / 2 - GET_TIME_LOOPS);
        wake(lateMs + processor.nowMs - fromMs);
      });
    };
    return clock;
  }

  function meteredRadio(): Radio {
    const radio = create(globals, config, settings) as HoppingRadio;
    let sending = false;
    let isDozing = false;
    let onFrame: Radio["onFrame"];
    /** One handler may read several bursts, each from where the last one's work ended. */
    let readMs = 0;
    let openedMs = 0;
    /** Counted from the node's own round, which a doze leaves behind. */
    let dozeRound = 0;

    function dozeWindowLoops(): number {
      const slots = Math.max(Math.round((processor.nowMs - openedMs) / settings.slotMs), 1);
      const sinceMs = processor.nowMs - processor.trueMs(node?.sync.startMs ?? 0);
      const lastRound = dozeRound;
      dozeRound = Math.floor(sinceMs / settings.roundMs);
      return (
        costs.dozeClose + slots * costs.dozeSlot + (dozeRound > lastRound ? costs.dozeRound : 0)
      );
    }

    radio.onFrame = (atMs) => {
      processor.chargeSince(Math.max(processor.taskStartMs, readMs), costs.fetch);
      processor.charge(costs.read);
      const lead = node ? rankLead(node.sync, headerOf({ bytes: radio.received })) : 0;
      detour = lead > 0 ? costs.stray : lead < 0 ? costs.lowerRank : 0;
      onFrame(atMs);
      chargeForStrays();
      readMs = processor.nowMs;
    };
    const metered: HoppingRadio = {
      ...radio,
      get onFrame() {
        return onFrame;
      },
      // A doze puts a handler of its own in the receiver's place, and takes it out again.
      set onFrame(handler: Radio["onFrame"]) {
        if (node && handler !== onFrame) {
          processor.charge(costs.doze);
          isDozing = !isDozing;
          dozeRound = 0;
        }
        onFrame = handler;
      },
      set naps(allowed: boolean) {
        radio.naps = allowed;
      },
      sleep: () => taking(isDozing ? dozeWindowLoops() : costs.window, radio.sleep),
      prepare: () => taking(costs.write, radio.prepare),
      send() {
        sending = true;
        return taking(loops.send, radio.send);
      },
      listen() {
        const opening = isDozing ? costs.dozeOpen : costs.open + costs.attend;
        taking(sending ? loops.resume : opening, radio.listen);
        openedMs = processor.nowMs;
        sending = false;
      },
      power: (on) => taking(costs.power, () => radio.power(on)),
      tune: (index) => taking(costs.tune, () => radio.tune(index)),
      sendCopies(launchedMs) {
        radio.sendCopies(launchedMs);
        processor.charge(costs.tuneBack);
      },
      check() {
        chargeForStrays();
        if (node) watcher.pause(node);
        return taking(costs.pause, radio.check);
      },
    };
    return metered;
  }

  function meteredConsensus(): Consensus {
    const consensus = config.survey ? createNone() : FACTORIES[config.algorithm](settings, self);
    const starting = (start: Consensus["start"]) => (input: number) => {
      processor.charge(costs.start);
      start(input);
      if (!settings.stateFields) watcher.start(input);
    };
    const metered: Consensus & Pick<Quorum, "enter"> = {
      ...consensus,
      start: starting(consensus.start),
      enter: starting((consensus as Quorum).enter),
      receive(sender) {
        consensus.receive(sender);
        if (!settings.onDemand) watcher.merge(sender);
      },
      endRound() {
        processor.charge(costs.compute);
        consensus.endRound();
        if (!settings.onDemand) watcher.compute();
      },
    };
    return metered;
  }

  const meteredUser = (user: RoundUser): RoundUser => ({
    ...user,
    beginRound(...given) {
      processor.charge(costs.begin + costs.carry);
      return user.beginRound(...given);
    },
    onMessage(sender, kind) {
      processor.charge(costs.merge - costs.take + detour);
      user.onMessage(sender, kind);
    },
  });

  // A journal writes an entry, and then supersedes the one before.
  board.storage.onWrite = (name) =>
    processor.charge(JOURNALS.some((one) => name.startsWith(one)) ? costs.mark / 2 : 0);
  node = startNode({
    settings,
    self,
    board: globals,
    createClock: meteredClock,
    createRadio: meteredRadio,
    createConsensus: meteredConsensus,
    wrapUser: meteredUser,
    health: {},
    application: {
      link: application.link,
      decided: (value, instance) => application.decided(value, instance),
      propose(instance, id) {
        watcher.proposed(instance, null);
        const value = application.propose(instance, id);
        watcher.proposed(instance, value);
        return value;
      },
    },
    log: {
      ...watcher,
      round(...given) {
        if (watcher.isWatched()) processor.charge(costs.report);
        if (config.logKb && ++logged % Block.Rounds === 0) processor.charge(costs.block);
        watcher.round(...given);
      },
      report(bytes) {
        // Only now is it known that the report was made, or taken.
        const isOwn = (bytes[0] & Report.OriginMask) === self;
        processor.charge((isOwn ? costs.make : costs.take) + costs.show);
        watcher.report?.(bytes);
      },
      outcome(...given) {
        processor.charge(costs.tell);
        watcher.outcome(...given);
      },
      record(...given) {
        processor.charge(costs.tell);
        watcher.record?.(...given);
      },
    },
  });
  return node;
}
