/** A project's `simulation` folder: what its virtual boards measure, and stand-ins for hardware. */
import { existsSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { join, relative } from "node:path";
import { readScript } from "../../bundle/script-file.js";
import type { Config } from "../../project/config.js";
import { Readings } from "./readings.js";
import { readReadings } from "./readings-file.js";

export const READINGS_FILE = "simulation/readings.csv";
export const GLOBALS_FILE = "simulation/globals.js";
export const STAND_INS_FOLDER = "simulation/modules";

export interface ScriptFile {
  file: string;
  text: string;
}

export interface Simulation {
  readings: Readings;
  /** By the name of the module that each replaces. */
  standIns: Map<string, ScriptFile>;
  /** Runs at each boot, before the program. */
  globals?: ScriptFile;
}

export function emptySimulation(): Simulation {
  return { readings: new Readings(), standIns: new Map() };
}

/** Each part is optional. */
export async function loadSimulation({ folder, nodes }: Config): Promise<Simulation> {
  const path = (...parts: string[]): string => relative(".", join(folder, ...parts));
  const script = async (file: string): Promise<ScriptFile> => ({
    file,
    text: await readScript(file),
  });
  const simulation = emptySimulation();
  for (const name of await readdir(path(STAND_INS_FOLDER)).catch(() => []))
    if (/^\w.*\.js$/.test(name))
      simulation.standIns.set(name.slice(0, -3), await script(path(STAND_INS_FOLDER, name)));
  if (existsSync(path(GLOBALS_FILE))) simulation.globals = await script(path(GLOBALS_FILE));
  if (existsSync(path(READINGS_FILE)))
    simulation.readings = await readReadings(path(READINGS_FILE), nodes);
  return simulation;
}
