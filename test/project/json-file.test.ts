import { chmodSync, lstatSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { readJsonFile, updateJsonFile } from "../../host/project/schema/json-file.js";
import { scratchFile } from "../support/cli.js";
import { expectInputError } from "../support/traces.js";

const CLEAN = '{\n  "nodes": ["café", "board"],\n  "board": "pico"\n}\n';

test.each(
  Object.entries({
    clean: CLEAN,
    "byte-order mark": `\ufeff${CLEAN}`,
    "UTF-16": Buffer.from(`\ufeff${CLEAN}`, "utf16le"),
    CR: CLEAN.replaceAll("\n", "\r"),
    "decomposed accents": CLEAN.normalize("NFD"),
    "comments and a last comma": CLEAN.replace('"pico"', '"pico", // ours').replace(
      "{",
      "/* a */ {",
    ),
  }),
)("%s", async (_, content) => {
  const file = await readJsonFile(scratchFile(content));
  expect(file.fields).toEqual({ nodes: ["café", "board"], board: "pico" });
  expect([file.lineOf("board"), file.lineOf("radio")]).toEqual([3, null]);
});

test.each([
  ["", /is empty/],
  ["[1]", /one JSON object/],
  ["\0\0\0\x01", /binary/],
  [CLEAN.slice(0, -3), /ends too soon/],
  [CLEAN.replace("],", "]"), /:3: .*comma expected/],
  [CLEAN.replace('"pico"', "“pico”"), /:3: .*straight double quotes/],
  ['{\n"loopMs": 0,28}', /:2: .*decimal point/],
  ['{"pins": {"ce": "A1",\n"ce": "A2"}}', /:2: "ce" is set twice/],
  [Buffer.from(CLEAN, "latin1"), /:2: .*save the file as UTF-8/],
  ["[".repeat(50_000), /too large/],
])("refuses what it cannot be sure of: %#", (content, cause) =>
  expectInputError(readJsonFile(scratchFile(content)), cause),
);

test("an update keeps comments, other fields, permissions and links", async () => {
  const path = scratchFile('{\n\t// ours\n\t"a": [1, 2],\n\t"b": 1, // why\n\t"c": 0\n}\n');
  chmodSync(path, 0o600);
  symlinkSync(path, `${path}.link`);
  await updateJsonFile(`${path}.link`, { b: 2, d: "x" });
  expect(readFileSync(path, "utf8")).toBe(
    '{\n\t// ours\n\t"a": [1, 2],\n\t"b": 2, // why\n\t"c": 0,\n\t"d": "x"\n}\n',
  );
  expect(statSync(path).mode & 0o777).toBe(0o600);
  expect(lstatSync(`${path}.link`).isSymbolicLink()).toBe(true);
});
