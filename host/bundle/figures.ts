/** What `build` says of a network's pace, memory and power. */
import type { NodeSettings } from "../../firmware/settings.js";
import type { Config } from "../project/config.js";
import { variablesOf } from "../project/costs.js";
import { estimateEnergy, type Energy } from "../project/energy.js";
import { logCapacity } from "../project/log-size.js";
import type { RadioId } from "../project/radios.js";

export interface Figures {
  messageBytes: number;
  framesPerMessage: number;
  roundMs: number;
  slotMs: number;
  guardMs: number;
  /** From one periodic instance to the next; 0 if there are none. */
  instanceRounds: number;
  /** Whether `request` opens an instance at once. */
  onDemand: boolean;
  /** An idle network meets this often, for at least `meetRounds`. Both are 0 if it never sleeps. */
  wakeRounds: number;
  meetRounds: number;
  /** The share of a round for which the radio is awake while all nodes are heard. */
  radioOnShare: number;
  /** Estimates for the worst node, or null if a board's file gives no currents. */
  meanMa: number | null;
  batteryDays: number | null;
  partsMa: Energy["partsMa"] | null;
  batteryMah: number;
  battery: string | null;
  /** How many rounds the log in Storage holds, and how long those last in an idle network. */
  logRounds: number;
  logHours: number;
  variables: number;
  board: string;
  boardVariables: number;
  boardStorageBytes: number;
  radio: RadioId;
  nodes: string[];
  survey: boolean;
}

/** `config` and `settings` are those of one of the network's boards. */
export function figuresOf(network: Config, config: Config, settings: NodeSettings): Figures {
  const { messageBytes, framesPerMessage, roundMs, slotMs, guardMs } = settings;
  const { instanceRounds, onDemand, wakeRounds, meetRounds } = settings;
  const log = logCapacity(config.logKb * 1024, settings);
  return {
    ...{ messageBytes, framesPerMessage, roundMs, slotMs, guardMs },
    ...{ instanceRounds, onDemand, wakeRounds, meetRounds },
    radioOnShare: settings.activeMs / roundMs,
    batteryMah: config.batteryMah,
    ...(estimateEnergy(network) ?? {
      meanMa: null,
      batteryDays: null,
      battery: null,
      partsMa: null,
    }),
    logRounds: log.rounds,
    logHours: (log.spanRounds * roundMs) / 3.6e6,
    variables: variablesOf(config),
    board: config.board.name,
    boardVariables: config.board.variables,
    boardStorageBytes: config.board.storageKb * 1024,
    radio: config.radio,
    nodes: config.nodes,
    survey: config.survey,
  };
}
