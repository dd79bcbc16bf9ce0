/** What `rootlock doctor` measures on a lab board, and the faults that it can be given to find. */
import type { Espruino } from "../../../firmware/board/espruino.js";
import type { Config } from "../../project/config.js";
import { variablesOf } from "../../project/costs.js";
import type { VirtualBoard } from "../models/board.js";
import type { WiringFault } from "../models/wiring.js";

/** Faults of one board, which outlast its reboots. */
export interface Plant {
  /** Between the board and its nRF24L01+. */
  wiring?: WiringFault;
  /** How long it takes over a loop, whatever its bundle was built for. */
  loopMs?: number;
}

export function addCheckup(
  globals: Espruino,
  { processor, wiring }: VirtualBoard,
  config: Config,
  plant: Plant = {},
): void {
  if (wiring) wiring.fault = plant.wiring ?? null;
  const total = config.board.variables;
  Object.assign(globals.process as object, {
    /** Node has no variables to count, so a node takes what `build` estimates. */
    memory() {
      const usage = globals.rootlock ? variablesOf(config) : 0;
      return { free: total - usage, usage, total };
    },
    /** A loop takes no virtual time on Node, so whoever times one says how many turns it had. */
    spendLoops: (loops: number) => processor.charge(loops),
  });
}
