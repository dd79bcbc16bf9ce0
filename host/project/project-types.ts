/** The types that follow from a rootlock.json, in a file that `init` and `build` keep beside it. */
import { readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { writeWhole } from "../trace/write.js";
import type { Config } from "./config.js";
import { typeLines } from "./named-values.js";

export const PROJECT_TYPES_FILE = "rootlock-project.d.ts";

const HEADING = "// `rootlock build` writes this file from rootlock.json, and undoes any edit.\n";

function stateTypes({ state }: Config): string {
  if (!state) return "";
  return `
  export interface State {
    ${typeLines(state).join("\n    ")}
  }
  /** The newest record that this node holds. It is right from the start, after a reboot too. */
  export const state: Readonly<State>;
  /** How many changes have taken effect, or -1 on a new board that has yet to hear its network. */
  export function stateVersion(): number;
  /** Asks for a change. \`done\` is told that it took effect, or that it never will. */
  export function set<Name extends keyof State>(
    name: Name,
    value: State[Name],
    done?: (tookEffect: boolean) => void,
  ): void;
  /** Calls back for each field at the start, and then for each that a new record changes. */
  export function onChange(callback: (name: keyof State, value: State[keyof State]) => void): void;
`;
}

function readingsTypes({ readings }: Config): string {
  if (!readings) return "";
  return `
  export interface Readings {
    ${typeLines(readings).join("\n    ")}
  }
  /** This node's present reading, for its reports from now on. Null says that it has none. */
  export function publish<Name extends keyof Readings>(name: Name, value: Readings[Name] | null): void;
  /** Calls back for each reading in each new report of any node, this one included. */
  export function onReading(
    callback: (id: number, name: keyof Readings, value: Readings[keyof Readings]) => void,
  ): void;
  /** Each seat's newest value, or null where there is none or it is stale. */
  export function readings<Name extends keyof Readings>(name: Name): (Readings[Name] | null)[];
`;
}

/** Returns the file's path, or undefined if the project needs none. It is left alone if it is right. */
export async function writeProjectTypes(config: Config): Promise<string | undefined> {
  const path = join(config.folder, PROJECT_TYPES_FILE);
  const old = await readFile(path, "utf8").catch(() => "");
  const types = stateTypes(config) + readingsTypes(config);
  if (!types) {
    if (old.startsWith(HEADING)) await rm(path);
    return undefined;
  }
  const text = `${HEADING}declare module "rootlock/app" {${types}}\n`;
  if (text !== old) await writeWhole(path, [text]);
  return path;
}
