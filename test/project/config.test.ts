import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { listBoards } from "../../host/project/boards.js";
import { configFrom, loadConfig } from "../../host/project/config.js";
import { checkFit } from "../../host/project/fit.js";
import { settingsWarnings } from "../../host/project/warnings.js";
import { ROOT, scratchFile } from "../support/cli.js";
import { expectInputError } from "../support/traces.js";

const FIXTURES = join(ROOT, "test/fixtures");
const fit = async (fields) => checkFit(await configFrom({ board: "mdbt42q", ...fields }));

test("a rootlock.json of version 1 opens whole, and still fits its board", async () => {
  const path = join(FIXTURES, "rootlock-v1.json");
  const { version, board, ...fields } = JSON.parse(readFileSync(path, "utf8"));
  const config = await loadConfig(path);
  expect(version).toBe(1);
  expect(config).toMatchObject({ ...fields, board: { id: board } });
  expect(checkFit(config)).toMatchObject({ roundMs: 2000, instanceRounds: 40, leaseRounds: 150 });
});

test("a board file of version 1 opens whole, from beside rootlock.json", async () => {
  const { version, ...fields } = JSON.parse(readFileSync(join(FIXTURES, "board-v1.json"), "utf8"));
  expect(version).toBe(1);
  expect((await configFrom({ board: "board-v1.json", nodes: 2 }, FIXTURES)).board).toMatchObject(
    fields,
  );
});

test("a roundMs that is too short gives way to the shortest that works, with a warning", async () => {
  const { roundMs } = await fit({ nodes: 8 });
  const config = await configFrom({ board: "mdbt42q", nodes: 8, roundMs: 100 });
  expect(checkFit(config).roundMs).toBe(roundMs);
  expect(settingsWarnings(config)).toEqual([
    expect.stringMatching(`roundMs 100 is too short.* ${roundMs} ms; set that`),
  ]);
  expect(settingsWarnings({ ...config, roundMs })).toEqual([]);
});

test("each board carries 4 nodes on each of its radios, given a crystal", async () => {
  const boards = await listBoards();
  expect(boards.map(({ id }) => id).join()).toBe(
    "esp32,espruino-wifi,joltjs,mdbt42q,microbit2,pico,puckjs",
  );
  for (const { id, radios } of boards)
    for (const radio of radios)
      expect((await fit({ board: id, radio, nodes: 4, clockPpm: 50 })).roundMs).toBeGreaterThan(0);
});

test("N = 4, D = 2 fits one nRF24 frame, and N = 8 fits two", async () => {
  expect(await fit({ nodes: 4, diameter: 2 })).toMatchObject({
    framesPerMessage: 1,
    checksumBytes: 2,
  });
  expect(await fit({ nodes: 8, diameter: 2 })).toMatchObject({
    framesPerMessage: 2,
    checksumBytes: 4,
  });
});

test("settings that nodes must share change the fingerprint", async () => {
  const changes = [
    {},
    { diameter: 3 },
    { decide: "window" },
    { repeats: 2 },
    { algorithm: "voting" },
    { bound: 5 },
  ];
  const all = await Promise.all(changes.map((change) => fit({ nodes: 4, ...change })));
  expect(new Set(all.map(({ fingerprint }) => fingerprint)).size).toBe(changes.length);
});

test.each([
  [{ board: "pico", nodes: 4 }, /Pico's clock .* fit a crystal/],
  [{ nodes: 32, diameter: 16, valueBytes: 4, repeats: 8 }, /frames a round.*lower diameter/],
  [
    { board: "mdbt42q", nodes: 16, diameter: 32, valueBytes: 2, clockPpm: 20 },
    /variables.*larger board/,
  ],
])("%j is refused with what to change", (fields, message) =>
  expectInputError(fit(fields), message),
);

test.each([
  ['"diameter": 0', /:4: diameter must be a whole number from 1/],
  ['"diametre": 2', /:4: .*diametre/],
  ['"version": 2', /:4: .*version/],
  ['"bound": 2', /:4: bound must be a whole number from 3/],
  ['"radio": "lora"', /:4: radio must be one of nrf24, ble/],
  ['"pins": { "ce": "D14" }', /:4: pins.sck and pins.ce are both D14/],
  ['"pins": { "ce": "D1;reset()" }', /:4: .*pins/],
])("%s is refused by line", (field, message) => {
  const text = `{\n"board": "mdbt42q",\n"nodes": 3,\n${field}\n}`;
  return expectInputError(loadConfig(scratchFile(text, "rootlock.json")), message);
});
