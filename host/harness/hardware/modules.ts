/** `require` and `Modules`, after Espruino's `jswrap_modules.c`, with the project's stand-ins. */
import { compileFunction, type Context } from "node:vm";
import type { Storage } from "../../../firmware/board/platform.js";
import { withFallback } from "./buses.js";
import type { Globals } from "./parts.js";
import { STAND_INS_FOLDER, type ScriptFile } from "./simulation.js";

/** In a stack trace, the name of a module that came with the program. */
export function moduleFilename(name: string): string {
  return `module:${name}`;
}

/** `simulation` is in scope in stand-ins alone, so that no application comes to depend on it. */
export function runScript(
  context: Context,
  { file, text }: ScriptFile,
  simulation?: object,
): unknown {
  const module = { exports: {} };
  const scope = { module, exports: module.exports, ...(simulation && { simulation }) };
  const options = { filename: file, parsingContext: context };
  const { exports } = module;
  compileFunction(text, [], { ...options, contextExtensions: [scope] }).call(exports);
  // Espruino takes an assignment to `exports` as it does one to `module.exports`.
  return scope.exports === exports ? module.exports : scope.exports;
}

export function addModules(
  globals: Globals,
  standIns: Map<string, ScriptFile>,
  simulation: object,
): void {
  const builtIn = globals.require as (name: string) => unknown;
  const cache = new Map<string, unknown>();

  function load(name: string): unknown {
    const standIn = standIns.get(name);
    if (standIn) return runScript(globals, standIn, simulation);
    try {
      return name === "Storage" ? withJson(builtIn(name) as Storage) : builtIn(name);
    } catch {
      throw new Error(
        `Module ${name} not found; a virtual board takes a stand-in for it from ${STAND_INS_FOLDER}/${name}.js`,
      );
    }
  }

  Object.assign(globals, {
    require(name: string): unknown {
      if (!cache.has(name)) cache.set(name, load(name));
      return cache.get(name);
    },
    Modules: {
      addCached(name: string, source: unknown): void {
        if (standIns.has(name)) return;
        const whole = String(source);
        const text = typeof source === "string" ? whole : whole.slice(whole.indexOf("{") + 1, -1);
        cache.set(name, runScript(globals, { file: moduleFilename(name), text }));
      },
      getCached: () => [...cache.keys()],
      removeCached: (name: string) => void cache.delete(name),
      removeAllCached: () => cache.clear(),
    },
  });
}

function withJson(storage: Storage): object {
  return withFallback(storage, {
    writeJSON: (name: string, value: unknown) => storage.write(name, JSON.stringify(value)),
    readJSON(name: string, forgiving = false): unknown {
      const text = storage.read(name);
      try {
        return text === undefined ? undefined : JSON.parse(text);
      } catch (error) {
        if (forgiving) return undefined;
        throw error;
      }
    },
  });
}
