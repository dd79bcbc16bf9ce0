import { expect, test } from "vitest";
import { runOnInterpreter } from "../../../host/harness/replay/interpreter.js";
import { InterruptibleStorage } from "../../../host/harness/models/interruptible-storage.js";
import { VirtualStorage } from "../../../host/harness/models/storage.js";
import { randomBelow, seededRandom } from "../../../host/model/random.js";
import { testOnEspruino } from "../../support/cli.js";

test("a file made with a size is filled in once, piece by piece", () => {
  const storage = new VirtualStorage();
  storage.write("log", "ab", 0, 6);
  storage.write("log", new Uint8Array([0, 200]), 4);
  expect(storage.read("log")).toBe("ab\xff\xff\x00\xc8");
  expect(() => storage.write("log", "x", 1)).toThrow("already written");
  expect(() => storage.write("log", "xyz", 4)).toThrow("Too much data");
});

test("trash is compacted only when a write needs its room", () => {
  const storage = new VirtualStorage(1000);
  for (const letter of "abc") storage.write("file", letter.repeat(400));
  expect(storage.compactions).toBe(1);
  expect(() => storage.write("other", "x".repeat(600))).toThrow("Unable to find or create");
  expect(storage.list()).toEqual(["file"]);
});

/** What `read` finds after each of many cuts during `write`, on Storage that `prepare` has filled. */
function afterCuts(prepare, write, read) {
  const random = seededRandom(1);
  return Array.from({ length: 300 }, () => {
    const storage = new InterruptibleStorage(1000, 0.25);
    prepare(storage);
    let inCompaction;
    storage.interruption = { random, strikes: () => true, onCut: (its) => (inCompaction = its) };
    write(storage);
    storage.write("later", "x");
    storage.reset();
    expect(storage.read("later")).toBeUndefined();
    return read(storage, inCompaction);
  });
}

test("a cut leaves the old file, none, or the new one up to a word that is half written", () => {
  const found = afterCuts(
    (storage) => storage.write("file", "aaaa"),
    (storage) => storage.write("file", "BBBBBBBB"),
    (storage) => storage.read("file"),
  );
  const blank = "\xff".repeat(4);
  const wordsOf = (text = "none") =>
    text
      .match(/[^]{4}/g)
      .map((word) => (["aaaa", "BBBB", "none", blank].includes(word) ? word : "?"));
  expect(new Set(found.map((text) => wordsOf(text).join("")))).toEqual(
    new Set(["aaaa", "none", blank + blank, `?${blank}`, "BBBB?", "BBBBBBBB"]),
  );
});

test("a cut in mid-compaction cuts short or loses the files that move, and says so", () => {
  const found = afterCuts(
    (storage) => [..."abcb"].forEach((name, at) => storage.write(name, `${at}`.repeat(200))),
    (storage) => storage.write("new", "x".repeat(100)),
    (storage, inCompaction) => `${inCompaction} ${storage.read("b")?.replace(/(.)\1+/g, "$1")}`,
  );
  expect(new Set(found)).toEqual(new Set(["false 3", "true 3\xff", "true \xff", "true undefined"]));
});

testOnEspruino("random calls get the same answers as on the interpreter", async () => {
  const random = seededRandom(4);
  const below = (count) => randomBelow(random, count);
  const calls = Array.from({ length: 600 }, () => {
    const name = `file${below(4)}`;
    const data = "ab"[below(2)].repeat(below(6));
    return [
      ["write", name, data],
      ["write", name, data, 0, 4 * below(5)],
      ["write", name, data, 0, 30_000 * below(5)],
      ["write", name, data, below(12)],
      ["read", name, below(12), 1 + below(12)],
      ["erase", name],
      ["getStats"],
      ["list"],
    ][below(8)];
  });
  const play = `(function (storage, call) {
    try { return [storage[call[0]].apply(storage, call.slice(1))]; }
    catch (error) { return error.message; }
  })`;
  const real = await runOnInterpreter(
    calls.map((call) => `emit(${play}(require("Storage"),${JSON.stringify(call)}));`).join("\n"),
  );
  const storage = new VirtualStorage(256 * 1024);
  const modelled = calls.map((call) => eval(play)(storage, call));
  expect(JSON.parse(JSON.stringify(modelled))).toEqual(real);
  expect(storage.compactions).toBeGreaterThan(0);
});
