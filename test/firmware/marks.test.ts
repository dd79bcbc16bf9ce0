/** The marks in flash: their wear, and what a failing write or a loss of power does to them. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { describe, expect, test } from "vitest";
import { BrownOut, loadMarks, MarkFile, MarkOn } from "../../firmware/instances/marks.js";
import { OLD_MARK_FILES } from "../../firmware/instances/old-marks.js";
import { VirtualStorage } from "../../host/harness/models/storage.js";
import { seededRandom } from "../../host/model/random.js";
import { configFrom } from "../../host/project/config.js";
import { instanceFloor } from "../../host/device/flash/instance-floor.js";
import { scheduleFor } from "../../host/project/schedule.js";
import { MARKS_BYTES } from "../../host/project/storage-size.js";
import { ROOT } from "../support/cli.js";

const DAY_SECONDS = 86_400;
const checksum = (data) => crc32(Buffer.from(data, "latin1"));
const fixture = (name) => readFileSync(join(ROOT, "test/fixtures", name));

function boot(storage, leaseRounds = 1) {
  const [faults, clock] = [[], { ms: 0 }];
  const fault = (message) => faults.push(message);
  const parts = { storage, crc32: checksum, nowMs: () => clock.ms, fault };
  return { ...loadMarks({ leaseRounds }, parts), faults, clock };
}

/** Flash whose `failing`th step goes wrong. A step is erasing or making a file, or writing a byte. */
class FailingFlash extends VirtualStorage {
  failing = Infinity;
  steps = 0;
  random = seededRandom(1);

  /** With `losesPower` no later step happens either. Otherwise the one call fails, in silence. */
  constructor(private readonly losesPower) {
    super();
  }

  get isDead() {
    return this.losesPower && this.steps > this.failing;
  }

  fails() {
    return this.steps++ === this.failing || this.isDead;
  }

  erase(name) {
    if (this.read(name) !== undefined && !this.fails()) super.erase(name);
  }

  write(name, data, offset = 0, size = 0) {
    if (offset === 0) {
      if (this.fails()) return true;
      super.erase(name);
      if (this.fails()) return true;
    }
    return this.isDead || super.write(name, data, offset, size);
  }

  program(file, offset, bytes) {
    for (const [at, byte] of bytes.entries()) {
      const fails = this.fails();
      // Only some of a byte's bits may have been cleared.
      file[offset + at] = fails ? byte | (256 * this.random()) : byte;
      if (fails) return;
    }
  }
}

/** Enough records to fill both files, and make the first anew. */
const NUMBERS = 36;

/** Uses numbers of both kinds while there is power, and returns the lowest of each that is unused. */
function use(storage, marks, count) {
  const unused = [...marks.atBoot];
  for (let turn = 0; turn < count; turn++) {
    const which = turn % 3 ? MarkOn.Rounds : MarkOn.Instances;
    const mark = marks.raise(which, unused[which]);
    if (storage.isDead) break;
    if (mark) unused[which]++;
  }
  return unused;
}

function expectAbove(storage, unused) {
  const marks = boot(storage);
  unused.forEach((number, which) => expect(marks.atBoot[which]).toBeGreaterThanOrEqual(number));
  // A torn record must not pass for a huge mark either.
  unused.forEach((number, which) => expect(marks.atBoot[which]).toBeLessThanOrEqual(number + 1));
  return marks;
}

describe.each([
  ["version 1, beside a copy that is half written", "marks-v1.bin", [70_000, 0]],
  ["version 2, beside a file that is just made", "marks-v2.bin", [70_000, 41]],
])("marks of %s", (_, name, expected) => {
  test.each([OLD_MARK_FILES, OLD_MARK_FILES.toReversed()])(
    "open whole from %s, and go on",
    (good, torn) => {
      const [storage, stored] = [new VirtualStorage(), fixture(name)];
      storage.write(good, stored);
      storage.write(torn, stored.subarray(0, 4), 0, stored.length);
      const marks = boot(storage);
      expect(marks.atBoot).toEqual(expected);
      const unused = use(storage, marks, NUMBERS);
      expect(unused).toEqual([expected[0] + 24, expected[1] + 12]);
      expectAbove(storage, unused);
      expect(storage.list()).toEqual([MarkFile.Journal]);
    },
  );
});

test("today's marks are written as the fixture of version 3 is", () => {
  const storage = new VirtualStorage();
  const { raise } = boot(storage);
  raise(MarkOn.Rounds, 299);
  raise(MarkOn.Rounds, 69_999);
  raise(MarkOn.Instances, 40);
  expect(Buffer.from(storage.read(MarkFile.Journal), "latin1")).toEqual(fixture("marks-v3.bin"));
  expect(boot(storage).atBoot).toEqual([70_000, 41]);
});

describe.each([
  ["new flash", () => {}],
  [
    "marks of version 1",
    (to) => OLD_MARK_FILES.map((name) => to.write(name, fixture("marks-v1.bin"))),
  ],
])("on %s", (_, prepare) => {
  /** Runs once for each step of the writes, with that step failing. */
  function atEachStep(losesPower, check) {
    for (let step = 0; ; step++) {
      const storage = new FailingFlash(losesPower);
      prepare(storage);
      storage.failing = storage.steps + step;
      const marks = boot(storage);
      const unused = use(storage, marks, NUMBERS);
      if (storage.steps <= storage.failing) return step;
      storage.failing = Infinity;
      check(storage, marks, unused);
    }
  }

  test("a loss of power at any step frees no number that was used, and the next boot goes on", () => {
    const steps = atEachStep(true, (storage, _, unused) => {
      const marks = expectAbove(storage, unused);
      expectAbove(storage, use(storage, marks, 3));
      expect(marks.faults).toEqual([]);
    });
    expect(steps).toBeGreaterThan(12 * NUMBERS);
  });

  test("a write that fails in silence at any step is made again at once", () => {
    const steps = atEachStep(false, (storage, marks, unused) => {
      expect(marks.faults).toEqual([]);
      expect(unused).toEqual([marks.atBoot[0] + 24, 12]);
      expectAbove(storage, unused);
    });
    expect(steps).toBeGreaterThan(12 * NUMBERS);
  });
});

test("flash that keeps nothing allows no number, is named, and is tried ever more rarely", () => {
  const storage = Object.assign(new VirtualStorage(), { program() {} });
  const { raise, faults } = boot(storage);
  for (let round = 0; round < 100_000; round++) if (raise(MarkOn.Rounds, round)) expect.fail();
  expect(new Set(faults)).toEqual(
    new Set(["sitting out: cannot write rootlock.lease: it does not read back"]),
  );
  expect(storage.writes).toBeLessThan(50);
  delete storage.program;
  let round = 100_000;
  while (!raise(MarkOn.Rounds, round) && round < 250_000) round++;
  expect(boot(storage).atBoot[MarkOn.Rounds]).toBe(round + 1);
});

test("an entry counts only once the one before is marked as superseded", () => {
  const storage = new VirtualStorage();
  const { raise, faults } = boot(storage);
  raise(MarkOn.Rounds, 0);
  const write = storage.write.bind(storage);
  storage.write = (name, data, ...rest) => data === "\0\0\0\0" || write(name, data, ...rest);
  expect(raise(MarkOn.Rounds, 1)).toBe(0);
  expect(faults).toEqual(["sitting out: cannot write rootlock.lease: it does not read back"]);
});

test("the slots that many torn writes have left are passed over", () => {
  const storage = new VirtualStorage();
  boot(storage).raise(MarkOn.Rounds, 0);
  const SLOT_BYTES = 20;
  for (let slot = 1; slot <= 5; slot++)
    storage.write(MarkFile.Journal, "torn", 8 + slot * SLOT_BYTES);
  const { raise, faults } = boot(storage);
  expect([raise(MarkOn.Rounds, 1), faults]).toEqual([2, []]);
  expect(boot(storage).atBoot[MarkOn.Rounds]).toBe(2);
});

test("an application that erases the marks' file costs its node no round", () => {
  const storage = new VirtualStorage();
  const marks = boot(storage);
  marks.raise(MarkOn.Rounds, 0);
  storage.eraseAll();
  expect(marks.raise(MarkOn.Rounds, 1)).toBe(2);
  expectAbove(storage, [2, 0]);
});

/** A node that is alone, so that each boot begins above its marks. Returns whether it took part. */
function live(storage, settings, seconds) {
  const { atBoot, raise, clock } = boot(storage, settings.leaseRounds);
  let [round, instance] = atBoot;
  for (; clock.ms < 1000 * seconds; clock.ms += settings.roundMs)
    if (raise(MarkOn.Rounds, round++) && round % 4 === 0 && raise(MarkOn.Instances, instance))
      instance++;
  return instance > atBoot[MarkOn.Instances];
}

test("a node that browns out every 5 s soon uses no numbers and no flash, and is back when power lasts", async () => {
  const settings = scheduleFor(
    await configFrom({ board: "mdbt42q", nodes: 3, algorithm: "quorum" }),
  );
  const storage = new VirtualStorage();
  const boots = Array.from({ length: 300 }, () => live(storage, settings, 5));
  expect(boots.lastIndexOf(true)).toBe(BrownOut.ShortBoots - 1);
  const [{ writes }, { atBoot, raise, faults }] = [storage, boot(storage)];
  expect(atBoot[MarkOn.Rounds]).toBeLessThan(1e6);
  expect(atBoot[MarkOn.Instances]).toBeLessThan(40 * BrownOut.ShortBoots);
  // A boot that changes nothing in flash is followed by another just like it, for ever.
  expect([live(storage, settings, 29), storage.writes]).toEqual([false, writes]);
  expect([raise(MarkOn.Rounds, 1e6), faults]).toEqual([0, ["sitting out: it keeps restarting"]]);
  expect([35, 5, 400, 5].map((seconds) => live(storage, settings, seconds))).toEqual([
    true,
    false,
    true,
    true,
  ]);
});

test("a lease of instances begins again after a leap to a new board's floor", () => {
  const { raise } = boot(new VirtualStorage(), 500_000);
  const numbers = [1, 5, 37, 300_000_000];
  expect(numbers.map((one) => raise(MarkOn.Instances, one) - one)).toEqual([4, 32, 256, 4]);
});

test("the floor rises four a second, fits 32 bits, and needs a clock that is set", () => {
  const floorIn = (year, second = 0) => instanceFloor(Date.UTC(year, 11, 31, 0, 0, second));
  expect(floorIn(2030, 10) - floorIn(2030)).toBe(40);
  expect(floorIn(2056)).toBeLessThan(2 ** 32 - 2 ** 27);
  expect(() => floorIn(1970)).toThrow("clock says 1970");
});

test("half a year fits the room that build keeps, with an instance of quorum each four rounds", async () => {
  const config = await configFrom({ board: "mdbt42q", nodes: 3, algorithm: "quorum" });
  const { leaseRounds, roundMs } = scheduleFor(config);
  const storage = new VirtualStorage(MARKS_BYTES);
  const { raise, faults } = boot(storage, leaseRounds);
  const dayRounds = (DAY_SECONDS * 1000) / roundMs;
  const [daily, written] = [[], new Set()];
  for (let day = 0, round = 0; day < 183; day++) {
    const before = written.size;
    for (; round < (day + 1) * dayRounds; round += 400) {
      written.add(raise(MarkOn.Rounds, round)).add(-raise(MarkOn.Instances, round / 4));
    }
    daily.push(written.size - before);
  }
  expect(daily[0]).toBeLessThanOrEqual(12);
  expect(Math.max(...daily.slice(1))).toBeLessThanOrEqual(4);
  expect([storage.erasedPages, faults]).toEqual([0, []]);
});
