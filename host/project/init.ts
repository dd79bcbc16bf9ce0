/** `rootlock init`: a new project, with its settings and a small application. */
import { existsSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { fileError, InputError } from "../errors.js";
import { makeFolder, writeWhole } from "../trace/write.js";
import { isBoardFile, type Pins } from "./boards.js";
import {
  CONFIG_FILE,
  CONFIG_VERSION,
  configFrom,
  type Config,
  type ConfigFields,
} from "./config.js";
import { checkFit } from "./fit.js";
import { RADIOS, type RadioId } from "./radios.js";

const APP_FILE = "app.ts";

const APP = `// The nodes agree on one sampling period. Each proposes what suits its own readings: a short period
// while the temperature moves, and a long one while it is steady. All then sample at the one decided.

declare const E: { getTemperature?(): number };

const PERIODS_S = [120, 60, 30, 10, 5];

let timer: ReturnType<typeof setInterval> | undefined;
let choice = -1;
let lastCelsius = NaN;
let largestStep = 0;

function sample(): void {
  // The chip's own sensor stands in for yours.
  const celsius = E.getTemperature ? E.getTemperature() : NaN;
  largestStep = Math.max(largestStep, Math.abs(celsius - lastCelsius) || 0);
  lastCelsius = celsius;
}

/** This node's input to an instance: a place in PERIODS_S. Keep both functions quick. */
export function propose(): number {
  sample();
  const wanted = Math.min(Math.floor(largestStep * 4), PERIODS_S.length - 1);
  largestStep = 0;
  return wanted;
}

/** The decision, or null if the instance ended without one, which leaves the period as it was. */
export function decided(value: number | null): void {
  if (value === null || value === choice) return;
  choice = value;
  if (timer !== undefined) clearInterval(timer);
  timer = setInterval(sample, PERIODS_S[value] * 1000);
}
`;

export type InitOptions = Omit<ConfigFields, "version" | "app"> & {
  /** Replace a rootlock.json that is there already. An application never is. */
  force?: boolean;
};

export interface InitResult {
  /** The paths that were written. */
  files: string[];
  board: string;
  radio: RadioId;
  nodes: string[];
  /** How to wire the radio, or null if it is built in. */
  pins: Pins | null;
  warnings: string[];
}

export async function init(
  folder: string,
  { force, ...options }: InitOptions,
): Promise<InitResult> {
  const config = await configFrom(options);
  const [configPath, appPath] = [join(folder, CONFIG_FILE), join(folder, APP_FILE)];
  if (existsSync(configPath) && !force)
    throw fileError(configPath, null, "already exists; --force replaces it");
  const warnings = fitWarnings(config);
  await makeFolder(folder);

  const {
    board,
    radio,
    nodes,
    networkId,
    channel,
    pins,
    algorithm,
    diameter,
    decide,
    valueBytes,
    repeats,
  } = config;
  const { wired } = RADIOS[radio];
  const given = Object.fromEntries(
    Object.entries(options).filter(([, value]) => value !== undefined),
  );
  const chosen = {
    version: CONFIG_VERSION,
    board: isBoardFile(board.id) ? relative(folder, resolve(board.id)) : board.id,
    radio,
    nodes,
    networkId,
    ...(wired ? { channel, pins } : {}),
    ...{ algorithm, diameter, decide, valueBytes, repeats },
    app: APP_FILE,
  };
  await writeWhole(configPath, [JSON.stringify({ ...chosen, ...given, ...chosen }, null, 2), "\n"]);
  const files = [configPath];
  if (existsSync(appPath)) warnings.push(`${appPath} was there already, and is left as it is`);
  else {
    await writeWhole(appPath, [APP]);
    files.push(appPath);
  }
  return { files, board: board.name, radio, nodes, pins: wired ? pins : null, warnings };
}

/** Sound settings that do not fit are still written, since the cure is an edit to them. */
function fitWarnings(config: Config): string[] {
  try {
    checkFit(config);
    return [];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return [`these settings will not build: ${error.message}`];
  }
}
