/** Starts the firmware on a virtual board, and charges it the interpreter's time for each step. */
import type { Application } from "../../../firmware/application.js";
import { createClock } from "../../../firmware/clock.js";
import type { Consensus } from "../../../firmware/consensus/consensus.js";
import { createNone } from "../../../firmware/consensus/none.js";
import type { Log } from "../../../firmware/log/log.js";
import { startNode, type Node } from "../../../firmware/node.js";
import type { Clock } from "../../../firmware/platform.js";
import type { Radio } from "../../../firmware/radios/radio.js";
import type { NodeSettings } from "../../../firmware/settings.js";
import type { Config } from "../../project/config.js";
import { costsOf } from "../../project/costs.js";
import { RADIOS } from "../../project/radios.js";
import { FACTORIES } from "../replay/settings.js";
import type { VirtualBoard } from "./board.js";

/** What an onlooker is told, besides the node's own log. */
export interface NodeWatcher extends Log {
  /** The node has listened for a round, and is about to end it. */
  pause(node: Node): void;
  start(input: number): void;
  /** The consensus code took this sender's message, or ended its round. */
  merge(sender: number): void;
  compute(): void;
}

export interface MeteredParts {
  config: Config;
  settings: NodeSettings;
  board: VirtualBoard;
  self: number;
  application: Application;
  watcher: NodeWatcher;
}

/** Call it from a task of the board's processor. */
export function startMeteredNode(parts: MeteredParts): Node {
  const { config, settings, board, self, application, watcher } = parts;
  const { processor } = board;
  const globals = board.globals();
  const costs = costsOf(config);
  const { loops, create } = RADIOS[config.radio];
  let node: Node | undefined = undefined;

  /** The board's own models charge for their calls, and this tops that up. */
  function taking<Result>(totalLoops: number, step: () => Result): Result {
    const fromMs = processor.nowMs;
    const result = step();
    processor.chargeSince(fromMs, totalLoops);
    return result;
  }

  function meteredClock(clock: Clock): Clock {
    return {
      ...clock,
      wakeAt(atMs, wake) {
        processor.charge(costs.wake / 2);
        clock.wakeAt(atMs, () => {
          processor.charge(costs.wake / 2);
          wake();
        });
      },
    };
  }

  function meteredRadio(): Radio {
    const radio = create(globals, config);
    radio.onFrame = (atMs) => {
      processor.chargeSince(processor.taskStartMs, loops.receive);
      processor.charge(costs.readFrame);
      metered.onFrame(atMs);
    };
    const metered: Radio = {
      ...radio,
      listen: () => radio.listen(),
      sleep: () => radio.sleep(),
      prepare: () => taking(costs.writeFrame + loops.prepare, radio.prepare),
      send: () => taking(loops.send, radio.send),
      check() {
        if (node) watcher.pause(node);
        return taking(loops.upkeep + costs.pause, radio.check);
      },
    };
    return metered;
  }

  function meteredConsensus(): Consensus {
    const consensus = config.survey ? createNone() : FACTORIES[config.algorithm](settings, self);
    return {
      ...consensus,
      start(input) {
        processor.charge(costs.start);
        consensus.start(input);
        watcher.start(input);
      },
      receive(sender) {
        processor.charge(costs.merge);
        consensus.receive(sender);
        watcher.merge(sender);
      },
      endRound() {
        processor.charge(costs.compute);
        consensus.endRound();
        watcher.compute();
      },
    };
  }

  node = startNode({
    settings,
    self,
    clock: meteredClock(createClock(globals)),
    crc32: globals.E.CRC32,
    storage: board.storage,
    createRadio: meteredRadio,
    createConsensus: meteredConsensus,
    application,
    log: watcher,
  });
  return node;
}
