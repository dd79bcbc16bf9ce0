/** What the boards of a timed run drew. */
import type { Config } from "../../project/config.js";
import { energyOf, worstOf, type Energy } from "../../project/energy.js";
import { configOfNode } from "../../project/mixed.js";
import { namedSeats } from "../../project/seats.js";
import type { VirtualBoard } from "../models/board.js";

/** Each is null if the board's file gives no currents, or it never had power. */
interface Draw {
  meanMa: number | null;
  batteryDays: number | null;
  batteryMah: number | null;
  battery: string | null;
  partsMa: Energy["partsMa"] | null;
}

export interface NodeRecord extends Draw {
  name: string;
  /** The share of its time with power for which its radio was on. */
  radioOnShare: number;
}

/** The draw is that of the first node to run flat. */
export interface ChargeFigures extends Draw {
  /** The nodes' mean. */
  radioOnShare: number;
  /** In the roster's order, without empty seats. */
  nodeRecords: NodeRecord[];
}

const NO_DRAW: Draw = {
  meanMa: null,
  batteryDays: null,
  batteryMah: null,
  battery: null,
  partsMa: null,
};

/** A node that is switched off counts only if all are: its run is mostly its boot. */
export function chargeOf(
  boards: VirtualBoard[],
  config: Config,
  switchedOff: number[],
): ChargeFigures {
  const nodes = namedSeats(config.nodes).map((id) => {
    const [usage, its] = [boards[id].usage(), configOfNode(config, id)];
    const radioOnShare = usage ? usage.receiving + usage.sending : 0;
    return { id, usage, radioOnShare, config: its, energy: usage && energyOf(its, usage) };
  });
  const powered = nodes.filter(({ usage }) => usage);
  const living = powered.filter(({ id }) => !switchedOff.includes(id));
  const counted = living.length > 0 ? living : powered;
  const onShares = counted.reduce((sum, { radioOnShare }) => sum + radioOnShare, 0);
  return {
    radioOnShare: onShares / (counted.length || 1),
    ...((counted.length > 0 && worstOf(counted)) || NO_DRAW),
    nodeRecords: nodes.map(({ id, radioOnShare, energy }) => ({
      name: config.nodes[id],
      radioOnShare,
      ...(energy ?? NO_DRAW),
    })),
  };
}
