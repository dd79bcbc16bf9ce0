/** The applications that `init` can start a project with. Each is a folder of `examples`. */
import { readdir, readFile } from "node:fs/promises";
import { join, relative } from "node:path";
import { packageFile } from "../package.js";
import type { Config, ConfigFields } from "./config.js";
import { RADIOS } from "./radios.js";

export const EXAMPLE_NAMES = [
  "period",
  "alarm",
  "temperature",
  "together",
  "greenhouse",
  "frost",
  "request",
] as const;
export type ExampleName = (typeof EXAMPLE_NAMES)[number];

/** What each needs of rootlock.json, unless the user says otherwise. */
export const EXAMPLE_FIELDS: Record<ExampleName, Partial<ConfigFields>> = {
  period: {},
  alarm: { algorithm: "quorum", state: { alarm: false } },
  request: { algorithm: "quorum", everySeconds: 0 },
  temperature: { algorithm: "quorum", everySeconds: 30, values: { min: -40, max: 85, step: 0.25 } },
  together: { algorithm: "quorum", everySeconds: 0 },
  greenhouse: {
    algorithm: "quorum",
    state: {
      setpoint: { min: 5, max: 35, step: 0.5, initial: 25, unit: "°C" },
      vent: ["auto", "open", "shut"],
    },
    readings: { celsius: { min: -40, max: 85, step: 0.25, unit: "°C" } },
  },
  frost: { algorithm: "quorum", state: { frost: false }, readings: { cold: false } },
};

/** For an example that is given no board or nodes. */
export const EXAMPLE_NETWORK = { board: "mdbt42q", nodes: 5 };

/** The pin that an example's sensor is on, as it is written. */
const SENSOR_PIN = "D22";
/** By board: pins on its edge that have no other job, the likeliest to be free first. */
const SPARE_PINS: Record<string, string[]> = {
  mdbt42q: ["D22", "D20", "D25"],
  puckjs: ["D1", "D2", "D30", "D31"],
  microbit2: ["D0", "D1", "D2"],
  joltjs: ["D44", "D45", "D39", "D38", "D2", "D31"],
  pico: ["B1", "A5", "A6"],
  "espruino-wifi": ["B1", "B0", "A4"],
  esp32: ["D4", "D25", "D26"],
};

/** An example's files by their paths in a project, with its sensor on a pin that the radio leaves. */
export async function exampleFiles(name: ExampleName, config: Config): Promise<[string, string][]> {
  const taken = RADIOS[config.radio].wired ? Object.values(config.pins) : [];
  const pin = SPARE_PINS[config.board.id]?.find((one) => !taken.includes(one)) ?? SENSOR_PIN;
  const home = packageFile("examples", name);
  const paths = (await readdir(home, { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  return Promise.all(
    paths.sort().map(async (path): Promise<[string, string]> => {
      const text = await readFile(path, "utf8");
      return [relative(home, path), text.replaceAll(SENSOR_PIN, pin)];
    }),
  );
}
