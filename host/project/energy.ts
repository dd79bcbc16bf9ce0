/** From the time that a node spends in each state to its mean current, and its battery's life. */
import { historyWindow } from "../../firmware/consensus/consensus.js";
import type { Config } from "./config.js";
import { costsOf } from "./costs.js";
import { DEEP_WAKING_MS } from "./currents.js";
import { buildsOf } from "./mixed.js";
import { radioOf } from "./tuning.js";
import { scheduleFor } from "./schedule.js";
import { copiesOf } from "./timing.js";

/** Shares of the time for which a node has power. */
export interface Usage {
  running: number;
  receiving: number;
  sending: number;
  /** The radio is ready to send with nothing to send, or powered down. Otherwise it is in standby. */
  ready: number;
  down: number;
  uartOpen: number;
  advertising: number;
  deepSleep: number;
}

export interface Energy {
  meanMa: number;
  batteryDays: number;
  /** The battery that those days are for: its capacity, and in words its kind and what is not counted. */
  batteryMah: number;
  battery: string | null;
  /** Where the charge goes. */
  partsMa: Record<
    "receiving" | "sending" | "radioIdle" | "processor" | "boardIdle" | "advertising" | "uart",
    number
  >;
}

export interface Load {
  /** Under `quorum`, besides the periodic instances. Defaults to 144, one every ten minutes. */
  requestsPerDay?: number;
  /** Until all have decided. Defaults to what nodes in range of each other take at 20% loss. */
  roundsPerInstance?: number;
}

const USUAL_DELIVERY = 0.8;
const DAY_MS = 86_400_000;

/** For one node's board. Null if its file gives no currents. */
export function energyOf(config: Config, usage: Usage): Energy | null {
  const board = config.board.currents;
  if (!board) return null;
  const radio = radioOf(config).currents;
  const standby = Math.max(1 - usage.receiving - usage.sending - usage.ready - usage.down, 0);
  const partsMa = {
    receiving: usage.receiving * radio.receivingMa,
    sending: usage.sending * radio.sendingMa,
    radioIdle: usage.ready * radio.readyMa + standby * radio.standbyMa + usage.down * radio.downMa,
    processor: usage.running * board.runningMa,
    boardIdle:
      Math.max(1 - usage.deepSleep - usage.running, 0) * board.idleMa +
      usage.deepSleep * (board.deepSleepMa ?? board.idleMa) +
      (board.watchMa ?? 0),
    advertising: usage.advertising * (board.advertisingMa ?? 0),
    uart: usage.uartOpen * (board.uartMa ?? 0),
  };
  const meanMa = Object.values(partsMa).reduce((sum, part) => sum + part);
  const { batteryMah } = config;
  const batteryDays = batteryMah / meanMa / 24;
  return { meanMa, batteryDays, batteryMah, battery: batteryWords(config), partsMa };
}

function batteryWords({ board: { battery }, batteryMah }: Config): string | null {
  const kind = battery?.mah === batteryMah && battery.name;
  const caveat = battery?.uncounted && `not counting ${battery.uncounted}`;
  return [kind, caveat].filter(Boolean).join(", ") || null;
}

/** The first to run flat, of those that can sleep if there are any, since the others need mains power anyway. */
export function worstOf(nodes: { config: Config; energy: Energy | null }[]): Energy | null {
  const sleepers = nodes.filter(({ config }) => config.board.sleeps !== false);
  const known = (sleepers.length ? sleepers : nodes).map(({ energy }) => energy);
  if (known.includes(null)) return null;
  return (known as Energy[]).reduce((worst, its) =>
    its.batteryDays < worst.batteryDays ? its : worst,
  );
}

/** For the worst node, with all nodes alive. Null if a board's file gives no currents. */
export function estimateEnergy(config: Config, load: Load = {}): Energy | null {
  return worstOf(
    buildsOf(config).map(({ config: its }) => ({
      config: its,
      energy: energyOf(its, expectedUsage(its, load)),
    })),
  );
}

function expectedUsage(config: Config, load: Load): Usage {
  const settings = scheduleFor(config);
  const { nodeCount, repeats, roundMs, wakeRounds, instanceRounds, burstsPerMessage } = settings;
  const costs = costsOf(config);
  const { loops, airMs, jitterMs } = radioOf(config);
  const bursts = repeats * burstsPerMessage;
  const sentBursts = bursts + settings.channelCount - 1;
  const roundLoops =
    (nodeCount - 1) * (bursts * (costs.fetch + costs.read) + costs.merge) +
    bursts * (2 * costs.wake + costs.write + loops.send + loops.resume) +
    2 * costs.wake +
    costs.pause +
    costs.window +
    costs.open +
    costs.attend +
    costs.begin +
    costs.carry +
    costs.tune +
    copiesOf(config).copyingMs / config.loopMs;

  // Each of these is a share of all rounds.
  const { requestsPerDay = 144, roundsPerInstance = usualRounds(config) } = load;
  const requests = settings.onDemand ? (requestsPerDay * roundMs) / DAY_MS : 0;
  const deciding = ((instanceRounds ? 1 / instanceRounds : 0) + requests) * roundsPerInstance;
  const computing = wakeRounds || settings.onDemand ? Math.min(deciding, 1) : 1;
  const awake = wakeRounds ? Math.min(1 / wakeRounds + deciding, 1) : 1;
  // A node that has heard all the others in the first round does not doze.
  const dozeShare = config.diameter > 2 ? 1 : 1 - USUAL_DELIVERY ** (nodeCount - 1);
  const dozing = wakeRounds
    ? Math.min((dozeShare * settings.dozeRounds) / wakeRounds, 1 - awake)
    : 0;
  const windowMs = Math.min(settings.guardMs + settings.openMs / 2, settings.slotMs);
  const windows = repeats * (nodeCount - 1);
  const dozeLoops =
    windows * (2 * costs.wake + costs.dozeOpen + costs.dozeClose + costs.dozeSlot) +
    costs.dozeRound +
    costs.tune +
    (2 * costs.doze) / (settings.dozeRounds || 1);
  // The radio does not listen while it sends copies, nor in a network that sleeps while it reads a message.
  const napMs =
    wakeRounds && burstsPerMessage === 1 && loops.nap
      ? (costs.fetch + costs.read + costs.merge) * config.loopMs
      : 0;
  const deafMs = copiesOf(config).copyingMs + USUAL_DELIVERY * windows * napMs;
  const earlyShare = wakeRounds ? settings.wanderMs / roundMs : 0;
  const rousing = wakeRounds ? settings.rouseMs / roundMs / wakeRounds : 0;
  const workLoops = awake * roundLoops + dozing * dozeLoops + computing * costs.compute;
  const down = Math.max(1 - awake - dozing - rousing, 0);
  // A board in deep sleep is woken for each meeting, and by the patrol.
  const waking = settings.deepSleep
    ? DEEP_WAKING_MS * (1 / (wakeRounds * roundMs) + down / settings.patrolMs)
    : 0;
  return {
    running: (workLoops / roundMs + costs.patrol / settings.patrolMs) * config.loopMs + waking,
    receiving:
      (awake * (settings.activeMs - deafMs) + dozing * windows * windowMs) / roundMs + earlyShare,
    sending:
      (awake * sentBursts * (settings.framesPerMessage / burstsPerMessage) * (airMs - jitterMs)) /
      roundMs,
    ready: 0,
    down,
    uartOpen: settings.shutsUart ? 0 : 1,
    advertising: settings.stopsAdvertising ? 0 : 1,
    deepSleep: settings.deepSleep ? Math.max(down - waking, 0) : 0,
  };
}

function usualRounds({ algorithm, decide, bound, diameter }: Config): number {
  if (algorithm === "quorum") return 3 + diameter;
  if (algorithm === "voting") return 3 * bound;
  return decide === "window" ? historyWindow(bound, diameter) + diameter : 3 * diameter + 2;
}
