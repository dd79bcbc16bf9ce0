/** `state` as an application sees it, in a whole network. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { typeWarnings } from "../../../host/bundle/type-check.js";
import { simulateTimed } from "../../../host/harness/timed/simulate.js";
import { writeProjectTypes } from "../../../host/project/project-types.js";
import { projectWith } from "../../support/project.js";

const GREENHOUSE = {
  nodes: ["door", "bench", "roof"],
  algorithm: "quorum",
  state: {
    alarm: false,
    vent: ["auto", "open", "shut"],
    setpoint: { min: 5, max: 35, step: 0.1, initial: 20, unit: "°C" },
  },
};

test("changes reach every node, and are there from the first line after all have lost power", async () => {
  const app = `import { onChange, self, set, state, stateVersion } from "rootlock/app";
    print("boot", self.id, self.name, stateVersion(), JSON.stringify(state));
    onChange((name, value) => print(name, value));
    if (self.name === "roof" && stateVersion() === 0) {
      set("vent", "shut", (done) => print("shut", done));
      set("vent", "open", (done) => print("open", done, state.vent));
      set("setpoint", 31.27);
    }`;
  const config = await projectWith({ "app.ts": app }, GREENHOUSE);
  const down = [{ node: "all", from: 20, to: 25 }];
  const { prints } = await simulateTimed(config, { seconds: 35, boots: 0, down });
  const printed = (node) => prints.filter((one) => one.node === node).map(({ text }) => text);
  expect(printed("bench")).toEqual([
    'boot 1 bench 0 {"alarm":false,"vent":"auto","setpoint":20}',
    ...["alarm false", "vent auto", "setpoint 20", "vent open", "setpoint 31.3"],
    'boot 1 bench 2 {"alarm":false,"vent":"open","setpoint":31.3}',
    ...["alarm false", "vent open", "setpoint 31.3"],
  ]);
  const answers = printed("roof").filter((text) => /^(open|shut)/.test(text));
  expect(answers).toEqual(["shut false", "open true open"]);
});

test.each(["app.ts", "app.js"])("build flags a wrong name or choice in %s by line", async (app) => {
  const code = `import { set, state } from "rootlock/app";
    set("vent", "open");
    set("vent", "ajar");
    set("alram", true);
    print(state.setpoint, state.setpont);
    export function decided() {}`;
  const config = await projectWith({ [app]: code }, { ...GREENHOUSE, app });
  const types = await writeProjectTypes(config);
  const warnings = typeWarnings(config);
  const lines = warnings.flatMap((text) => RegExp(`${app}:(\\d+): `).exec(text)?.[1] ?? []);
  expect(lines).toEqual(["3", "4", "5", "6"]);
  expect(readFileSync(types, "utf8")).toContain('vent: "auto" | "open" | "shut";');
});
