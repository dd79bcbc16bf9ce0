import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { formatLine } from "../../../firmware/log/lines.js";
import { LogShare } from "../../../firmware/log/room.js";
import { openStoredLog } from "../../../firmware/log/stored.js";
import { bundleScript } from "../../../host/bundle/bundle.js";
import { downloadLog } from "../../../host/device/logs/download.js";
import { Collection } from "../../../host/device/logs/merged-logs.js";
import { checksumOf as crc32 } from "../../../host/device/console/lines.js";
import { logCapacity } from "../../../host/project/log-size.js";
import { parseStoredLog } from "../../../host/device/logs/stored-log.js";
import { runOnInterpreter } from "../../../host/harness/replay/interpreter.js";
import { VirtualStorage } from "../../../host/harness/models/storage.js";
import { packageFile } from "../../../host/package.js";
import { formatTrace } from "../../../host/trace/native/writer.js";
import { testOnEspruino } from "../../support/cli.js";

const heading = (id, nodeCount) =>
  formatLine(crc32, ["s", id, 1, 0, nodeCount, 2, 48, 300, 0, 99, ""]);
const open = (storage, nodeCount = 3, bytes = 4096, id = 0) =>
  openStoredLog(storage, crc32, bytes, nodeCount, heading(id, nodeCount));
const fileOf = (storage) => Buffer.from(storage.read("rootlock.log"), "latin1");
const entriesOf = (bytes) => parseStoredLog(bytes).sections.flatMap(({ entries }) => entries);
const range = (from, to) => Array.from({ length: to - from }, (_, at) => from + at);

test("a log that grows between two reads is fetched with no hole, wherever it ends", async () => {
  for (const chunkBytes of [96, 768])
    for (let blocks = 10; blocks < 30; blocks++) {
      const storage = new VirtualStorage(1 << 16);
      const log = open(storage);
      let round = 0;
      const addBlocks = (count) => {
        for (const end = round + 32 * count; round < end; round++) log.add(0, round, 1);
        log.flush();
      };
      addBlocks(blocks);
      let grown = false;
      async function read(_, at) {
        const chunk = fileOf(storage).subarray(at, at + chunkBytes);
        const isLast = at + chunkBytes > log.usedShare() * log.fileBytes;
        if (isLast && !grown) addBlocks(4);
        grown ||= isLast;
        return chunk;
      }
      const bytes = await downloadLog({ read }, () => {});
      expect(parseStoredLog(bytes).damagedBytes).toBe(0);
      const rounds = entriesOf(bytes).map((entry) => entry.round);
      expect(rounds).toEqual(range(0, Math.max(rounds.length, 32 * blocks)));
    }
});

describe("the log in Storage", () => {
  test("gives back what went in, across jumps and reboots, for every width of set", () => {
    const step = fc.record({
      move: fc.constantFrom(1, 1, 1, 1, 1, 1, 2, 40, -45),
      reference: fc.constantFrom(0, 0, 0, 0, 0, 31),
      set: fc.constantFrom(-1, -1, 1, 0x5555_5555),
      value: fc.constantFrom(null, null, null, 0, 2 ** 32 - 1),
      reboot: fc.integer({ min: 0, max: 30 }).map((draw) => draw === 7),
    });
    const sizes = fc.constantFrom(1, 8, 9, 16, 17, 32);
    const property = fc.property(sizes, fc.array(step, { minLength: 50 }), (nodeCount, steps) => {
      const storage = new VirtualStorage(1 << 16);
      const expected = [];
      let log = open(storage, nodeCount, 60_000);
      let round = 5000;
      for (const { move, value, reboot, ...step } of steps) {
        const [reference, set] = [step.reference % nodeCount, step.set & ~(-2 << (nodeCount - 1))];
        log.add(reference, (round += move), set);
        expected.push({ kind: "heard", reference, round, set });
        if (value !== null) log.add(reference, round, 0, value);
        if (value !== null) expected.push({ kind: "decision", reference, round, value });
        if (reboot) log.flush();
        if (reboot) log = open(storage, nodeCount);
      }
      log.flush();
      expect(entriesOf(fileOf(storage))).toEqual(expected);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test("a loss of power at any byte of a write costs that block alone", () => {
    const whole = new VirtualStorage();
    const log = open(whole);
    for (const round of range(0, 65)) log.add(0, round, 7);
    const bytes = fileOf(whole);
    const end = bytes.findLastIndex((byte) => byte !== 0xff) + 1;
    for (let cut = 4; cut < end; cut++) {
      const storage = new VirtualStorage();
      storage.write("rootlock.log", bytes.subarray(0, cut), 0, bytes.length);
      const after = open(storage);
      after.add(0, 100, 5);
      after.flush();
      const kept = cut >= end - 44 ? range(0, 32) : [];
      expect(entriesOf(fileOf(storage)).map(({ round }) => round)).toEqual([...kept, 100]);
    }
  });

  test.for([8, 16, 32])(
    "holds the stated rounds for %i nodes, and then keeps the oldest",
    (nodeCount) => {
      const storage = new VirtualStorage();
      const log = open(storage, nodeCount, 12 * 1024);
      expect(() => range(0, 20_000).forEach((round) => log.add(0, round, 1))).toThrow(
        /Too much data/,
      );
      const rounds = entriesOf(fileOf(storage)).map(({ round }) => round);
      expect(rounds).toEqual(range(0, rounds.length));
      const stated = logCapacity((12 * 1024) / LogShare.Rounds, {
        nodeCount,
        diameter: 2,
        instanceRounds: 48,
      }).rounds;
      expect(rounds.length / stated).toBeGreaterThanOrEqual(1);
      expect(rounds.length / stated).toBeLessThan(1.03);
      expect(storage.getStats().trashBytes).toBe(0);
    },
  );

  test("version 1 is still read", () => {
    const log = parseStoredLog(readFileSync(new URL("../../fixtures/log-v1.bin", import.meta.url)));
    expect(log.damagedBytes).toBe(0);
    expect(log.sections.map(({ status }) => status.network.nodes.length)).toEqual([3, 20]);
    expect(log.sections.map(({ entries }) => entries)).toEqual([
      [
        { kind: "heard", reference: 0, round: 40, set: 3 },
        { kind: "heard", reference: 0, round: 42, set: 7 },
        { kind: "decision", reference: 0, round: 42, value: 9 },
        { kind: "fault", message: "nRF24 was reset" },
      ],
      [{ kind: "heard", reference: 19, round: 70_000, set: 0xf0003 }],
    ]);
  });

  test("a later version is refused", () => {
    expect(() => parseStoredLog(Buffer.from("RLG2...."))).toThrow(/newer Rootlock/);
  });

  testOnEspruino("Espruino writes the same bytes", async () => {
    const write = `function (open, storage, crc32, headings) {
      [3, 12, 32].forEach(function (nodeCount, boot) {
        var log = open(storage, crc32, 2048, nodeCount, headings[boot]);
        for (var round = 0; round < 70; round++) log[0](1, 2e9 + round, ~(-2 << nodeCount - 1));
        log[0](1, 2e9 + 69, 0, 4294967295);
        log[1]("RL1 odd");
      });
    }`;
    const headings = [3, 12, 32].map((nodeCount) => heading(0, nodeCount));
    const storage = new VirtualStorage();
    // The bundler renames the log's methods, so they go by place.
    const byPlace = (...parts) => Object.values(openStoredLog(...parts));
    new Function(`return ${write}`)()(byPlace, storage, crc32, headings);
    const bundle = await bundleScript(
      "open",
      { "{ openStoredLog }": packageFile("firmware/log/stored.ts") },
      "export default openStoredLog;",
    );
    const [written] = await runOnInterpreter(`${bundle}
      var S = require("Storage");
      (${write})(function (a, b, c, d, e) { return Object.values(open(a, b, c, d, e)); }, S, E.CRC32, ${JSON.stringify(headings)});
      emit(btoa(S.read("rootlock.log")));`);
    expect(written).toBe(fileOf(storage).toString("base64"));
    expect(entriesOf(fileOf(storage))).toHaveLength(3 * 71);
  });
});

describe("merging logs", () => {
  const network = {
    networkId: 1,
    fingerprint: 0,
    nodes: ["a", "b"],
    diameter: 1,
    instanceRounds: 10,
    roundMs: 100,
    survey: false,
  };
  /** A section of rounds, each given as [reference, round, set]. */
  const section = (id, rounds, upRounds = 99) => ({
    status: { kind: "status", id, network, upRounds },
    entries: rounds.map(([reference, round, set]) => ({ kind: "heard", reference, round, set })),
  });
  const text = (collection) => [...formatTrace(collection.trace())].join("");
  const rows = (collection) =>
    text(collection)
      .split("\n")
      .filter((line) => /^\d/.test(line));
  function collected(...logs) {
    const collection = new Collection(network);
    logs.forEach((log) => collection.addLog(log));
    return collection;
  }

  const first = [
    section(0, [
      [1, 900, 3],
      [0, 20, 1],
      [0, 21, 3],
      [0, 22, 3],
    ]),
  ];
  const second = [
    section(1, [
      [1, 899, 2],
      [1, 900, 3],
      [0, 21, 2],
      [0, 22, 3],
      [0, 5000, 3],
    ]),
  ];

  test("rounds meet by reference and number, and stretches keep their order in time", () => {
    expect(rows(collected(first, second))).toEqual([
      "17 ? 2",
      "18 3 3",
      "19 ? ?",
      "20 1 ?",
      "21 3 2",
      "22 3 3",
      "23 ? ?",
      "24 ? 3",
    ]);
  });

  test("one board at a time gives the same trace as all at once, and so does one board twice", () => {
    const later = new Collection(network);
    later.addTrace(collected(second).trace());
    later.addLog(first);
    later.addLog(second);
    expect(text(later)).toBe(text(collected(first, second)));
  });

  test("a round number that was used twice is left out rather than guessed at", () => {
    const twice = [
      section(0, [
        [0, 7, 3],
        [0, 8, 3],
      ]),
      section(0, [
        [0, 8, 1],
        [0, 9, 1],
      ]),
    ];
    const collection = collected([section(1, [[0, 8, 2]])], twice);
    expect(rows(collection)).toEqual(["7 3 ?", "8 ? 2", "9 1 ?"]);
    expect(collection.ambiguous.size).toBe(1);
  });

  test("the rounds after a boot count once every node has been heard", () => {
    const booted = section(
      0,
      [
        [0, 1, 1],
        [0, 2, 3],
        [0, 3, 1],
      ],
      0,
    );
    expect(rows(collected([booted]))).toEqual(["3 1 ?"]);
  });
});
