/** What `rootlock/app` is told of the project that it is bundled for. */
import type { ReadingFields, StateFields } from "../../firmware/app/project.js";
import { packageFile } from "../package.js";
import type { Config } from "../project/config.js";
import { codingOf, initialStep } from "../project/named-values.js";
import { stateLayoutOf } from "../project/stored-state.js";

/** What stands in the place of firmware/app/project.ts. Rollup drops what the application does not use. */
export function projectModule(config: Config): Record<string, string> {
  const state: StateFields | undefined = config.state && {
    codings: config.state.map(codingOf),
    atStart: {
      layout: stateLayoutOf(config),
      names: config.state.map(({ name }) => name),
      initialSteps: config.state.map(initialStep),
    },
  };
  const readings: ReadingFields = {
    seats: config.nodeCount,
    names: config.readings?.map(({ name }) => name) ?? [],
    codings: config.readings?.map(codingOf) ?? [],
  };
  return {
    [packageFile("firmware/app/project.ts")]: `
      import { findSelf } from "./self.js";
      export var self = /*#__PURE__*/ findSelf(${JSON.stringify(config.nodes)});
      export var READINGS = ${JSON.stringify(readings)};
      export var STATE = ${JSON.stringify(state)};`,
  };
}
