import type { NodeSettings } from "../../firmware/settings.js";
import { InputError } from "../errors.js";
import type { Config } from "./config.js";
import { variablesOf } from "./costs.js";
import { buildsOf } from "./mixed.js";
import { scheduleFor } from "./schedule.js";

/** The rest is for the application, the console and passing values. Above `easy` there is a warning. */
export const VARIABLES_SHARE = { easy: 0.75, most: 0.9 };

/** Refuses what any board's memory, radio or clock cannot carry. Returns the nodes' settings. */
export function checkFit(config: Config): NodeSettings {
  const settings = scheduleFor(config);
  for (const build of buildsOf(config)) checkBoard(build.config, settings);
  return settings;
}

function checkBoard(config: Config, settings: NodeSettings): void {
  const { board } = config;
  if (settings.keyed && board.modules && !board.modules.includes("crypto"))
    throw new InputError(
      `a key needs SHA-256, and the ${board.name}'s Espruino has no crypto module; choose another board, or leave keyFile out`,
    );
  const [needed, most] = [variablesOf(config), Math.floor(board.variables * VARIABLES_SHARE.most)];
  if (needed > most)
    throw new InputError(
      `a node needs about ${needed} variables and the ${board.name} can spare ${most}; lower diameter, valueBytes or the number of nodes, or choose a larger board`,
    );
}
