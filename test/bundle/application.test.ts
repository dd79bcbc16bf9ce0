import { readFileSync } from "node:fs";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import * as app from "../../firmware/app/app.js";
import { bundleApplication } from "../../host/bundle/application.js";
import { typeWarnings } from "../../host/bundle/type-check.js";
import { runOnInterpreter } from "../../host/harness/replay/interpreter.js";
import { ROOT, testOnEspruino } from "../support/cli.js";
import { IDLE, projectWith } from "../support/project.js";
import { expectInputError } from "../support/traces.js";

const bundled = async (files, fields) => bundleApplication(await projectWith(files, fields), "app");
const started = ({ code }) => runInNewContext(`${code};app`);

describe("rootlock/app", () => {
  test("costs nothing to an application that does not import it", async () => {
    const script = await bundled({ "app.ts": IDLE });
    expect(Object.keys(started(script))).toEqual(["propose", "decided"]);
    expect(script.code.length).toBeLessThan(120);
  });

  test("request reaches the node through units, and brings no clock with it", async () => {
    const files = {
      "app.ts": `import "./ask";${IDLE}`,
      "ask.ts": 'import { request } from "rootlock/app"; request();',
    };
    const script = await bundled(files, { values: { min: -1, max: 1, step: 0.5 } });
    expect(started(script).link).toEqual({ requested: true });
    expect(started(script).propose()).toBe(4);
    expect(script.usesSharedTime).toBe(false);
    expect(script.code).not.toContain("setTimeout");
  });

  test.each([
    ['import { sharedTimeMs as now } from "rootlock/app"; print(now());', true],
    ['import * as node from "rootlock/app"; node.atSharedTime(1, print);', true],
    ['import { atSharedTime } from "rootlock/app";', false],
  ])("%s uses shared time: %s", async (line, uses) => {
    expect((await bundled({ "app.js": line + IDLE }, { app: "app.js" })).usesSharedTime).toBe(uses);
  });
});

describe("Espruino modules", () => {
  // What `build` would refuse or rewrite in an application.
  const INNER =
    "const of2 = (x) => x / 4; // °C\nexports.celsius = () => of2(-37);\nexports.unit = '°';";
  const FILES = {
    "app.ts": `require("Storage");\nexport const propose = () => require("outer").read();\nexport function decided() {}`,
    "modules/outer.js": `\ufeffvar inner = require("inner");\r\n// require("nothing")\r\nexports = { read: () => [inner.celsius(), inner.unit.charCodeAt(0)] };`,
    "modules/inner.min.js": INNER,
    "modules/unused.js": "exports.unused = 1;",
  };

  test("are bundled as they were written, each after what it requires", async () => {
    const { code, modules } = await bundled(FILES);
    expect(modules.map(({ name }) => name)).toEqual(["inner", "outer"]);
    expect(code).toContain(INNER.replaceAll("°", "\\xb0"));
    expect(code).toMatch(/^var app=[\n -~]*$/);
  });

  testOnEspruino("run on the interpreter", async () => {
    const { code } = await bundled(FILES);
    expect(await runOnInterpreter(`${code};emit(app.propose())`)).toEqual([[-9.25, 0xb0]]);
  });

  test("a name that is worked out as the code runs gets a warning", async () => {
    const { warnings } = await bundled({ "app.ts": `\nrequire(global.name);${IDLE}` });
    expect(warnings).toEqual([expect.stringMatching(/app\.ts:2: require\(\) has no name/)]);
  });

  test.each([
    ["DS18B20", {}, /app\.ts:3: .*save https:\S+\/DS18B20\.js as \S*modules.DS18B20\.js$/],
    ["Wifi", {}, /app\.ts:3: .*the MDBT42Q has no such module built in/],
    ["a", { "modules/a.js": '\nrequire("b");' }, /a\.js:2: require\("b"\)/],
    ["a", { "modules/A.js": "1" }, /it is spelt "A"/],
    ["a", { "modules/a.js": "\nif (1) {\n}}" }, /a\.js:3: Unexpected token/],
    ["a", { "modules/a.js": "<!DOCTYPE html>" }, /a\.js:1: this is a web page/],
    ["../app", {}, /app\.ts:3: .*give just a module's name/],
  ])("require(%j) with %j is refused", async (name, files, message) => {
    const source = `const unused = 1;\n\nrequire("${name}");${IDLE}`;
    await expectInputError(bundled({ "app.ts": source, ...files }), message);
  });
});

describe("types", () => {
  test("errors and unknown names are given by file and line", async () => {
    const config = await projectWith({
      "app.ts": `import { sharedTimeMs } from "rootlock/app";\nimport "./old.js";\ndigitalWrit(LED1, 1);\nprint(sharedTimeMs() + 1, Mine);${IDLE}`,
      "old.js": "var count = 1;\ncount = 'one';\nanalogRead(A99);",
      "mine.d.ts": "declare const Mine: number;",
    });
    expect(typeWarnings(config)).toEqual([
      expect.stringMatching(/old\.js:3: Cannot find name 'A99'/),
      expect.stringMatching(/app\.ts:3: .*Did you mean 'digitalWrite'/),
      expect.stringMatching(/app\.ts:4: .*possibly 'null'/),
    ]);
  });

  test("a pin that one of the boards lacks is named, once", async () => {
    const source = `const A1 = D39;\nprint(A1, LED1, D31, LED2, LED2);${IDLE}`;
    const config = await projectWith({ "app.ts": source }, { boards: { gate: "esp32" } });
    expect(typeWarnings(config)).toEqual([
      expect.stringMatching(/app\.ts:1: the MDBT42Q has no pin D39/),
      expect.stringMatching(/app\.ts:2: the ESP32 has no pin LED2/),
    ]);
  });

  test("the declarations of rootlock/app are those of its source", () => {
    const signatures = (file) =>
      readFileSync(join(ROOT, file), "utf8").match(/(?<=export function ).*(?=;| \{)/g);
    expect(signatures("types/rootlock.d.ts")).toEqual(signatures("firmware/app/app.ts"));
    // Those that depend on the project's names are declared by `build`.
    const declared = ["types/rootlock.d.ts", "host/project/project-types.ts"]
      .map((file) => readFileSync(join(ROOT, file), "utf8"))
      .join();
    const isDeclared = (name) => new RegExp(`(function|const) ${name}\\b`).test(declared);
    expect(Object.keys(app).filter((name) => !isDeclared(name))).toEqual(["link"]);
  });
});
