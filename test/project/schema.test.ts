import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { CONFIG_FIELDS, configSchema } from "../../host/project/config-fields.js";
import { loadConfig } from "../../host/project/config.js";
import { refreshSchema } from "../../host/project/editor.js";
import { EXAMPLE_NAMES } from "../../host/project/examples.js";
import { init } from "../../host/project/init.js";
import { Fields } from "../../host/project/schema/fields.js";
import { settingsWarnings } from "../../host/project/warnings.js";
import { ROOT, scratchFile, scratchFolder } from "../support/cli.js";
import { expectInputError } from "../support/traces.js";

const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));
const passesSchema = new Ajv().compile(JSON.parse(JSON.stringify(await configSchema())));
const fileWith = (line) => scratchFile(`{\n"board": "mdbt42q",\n${line}\n}`, "rootlock.json");

function passesChecks(fields) {
  try {
    return new Fields(fields).all(CONFIG_FIELDS) !== undefined;
  } catch (error) {
    if (error.name === "InputError") return false;
    throw error;
  }
}

test.each(EXAMPLE_NAMES)("a new %s project names a schema that it passes", async (example) => {
  const folder = scratchFolder();
  await init(folder, { example, key: true });
  const fields = readJson(folder, "rootlock.json");
  const passes = new Ajv().compile(readJson(folder, fields.$schema));
  expect(passes(fields)).toBe(true);
  expect(passes({ ...fields, diametre: 2 })).toBe(false);
});

test("an earlier release's schema is brought up to date, and a project with none gets none", async () => {
  const path = scratchFile("{}", "rootlock.schema.json");
  await refreshSchema(dirname(path));
  expect(Object.keys(readJson(path).properties)).toEqual(Object.keys(CONFIG_FIELDS));
  const folder = scratchFolder();
  await refreshSchema(folder);
  expect(readdirSync(folder)).toEqual([]);
});

test("a rootlock.json of version 1 passes the schema", () => {
  expect(passesSchema(readJson(ROOT, "test/fixtures/rootlock-v1.json"))).toBe(true);
});

const PROBES = [
  ...[-6, -1, 0, 0.5, 1, 2, 4, 8, 9, 33, 126, 250, 256, 3601, 86_401, 1e7],
  ...[true, "", " ", "ble", "quorum", "window", [], ["a", "b"], ["a\tb"], [3, 40], [true], {}],
  ...[{ ce: "B7" }, { ce: "b 7" }, { min: 0, max: 9 }, { min: 0 }, { a: { board: "pico" } }],
];

test.each(Object.entries(CONFIG_FIELDS))("the schema and the checks agree on %s", (name, field) => {
  const probes = [...PROBES, ...(field.default === undefined ? [] : [field.default])];
  const files = probes.map((value) => ({ board: "pico", nodes: 2, [name]: value }));
  expect(files.filter((file) => passesSchema(file))).toEqual(files.filter(passesChecks));
  if (field.default !== undefined) expect(passesChecks(files.at(-1))).toBe(true);
});

test.each([
  ['"keyFile": null', "keyFile"],
  ['"boards": { "1": { "board": "puckjs", "pins": null } }', "boards.1.pins"],
])("%s still opens, with a warning by line", async (line, what) => {
  const config = await loadConfig(fileWith(`${line},\n"nodes": 2`));
  expect(settingsWarnings(config)).toEqual([expect.stringContaining(`json:3: ${what} is null`)]);
});

test.each(["a\\nb", "a\\u001b[31m", "\\u009b", "a\\t"])("a node called %s is refused", (name) =>
  expectInputError(loadConfig(fileWith(`"nodes": ["${name}"]`)), /:3: .*control character/),
);
