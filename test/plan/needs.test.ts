import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import {
  configFrom,
  loadConfig,
  plan,
  scheduleFor,
  simulate,
  writeTrace,
} from "../../host/index.js";
import { percentiles } from "../../host/model/percentile.js";
import { randomBelow, seededRandom } from "../../host/model/random.js";
import { waitSeconds } from "../../host/plan/waiting.js";
import { ROOT, rootlock, scratchFolder } from "../support/cli.js";
import { everyone, groups, script, times } from "../support/graphs.js";
import { expectInputError } from "../support/traces.js";

const QUICK = { repeats: [1], starts: 20 };
const mesh = script(3, times(100, everyone(3)));
const line = script(3, times(100, groups([0, 1], [1, 2])));
const star = script(3, times(200, "0>1 0>2"));

test.each([
  [{ gap: 1, limit: 64, retry: 64 }, [3, 3, 4, 9]],
  [{ gap: 20, limit: 20, retry: 20 }, [5, 6, 19, 30, null]],
  [{ gap: 100, limit: 10, retry: 100 }, [4, null, null, null]],
])("the wait under %j is that of drawing events one by one", (rhythm, outcomes) => {
  const random = seededRandom(1);
  const waits = Array.from(Array(40_000), () => {
    for (let waited = random() * rhythm.gap; ; waited += rhythm.retry) {
      const rounds = outcomes[randomBelow(random, outcomes.length)];
      if (rounds !== null && rounds <= rhythm.limit) return waited + rounds;
    }
  });
  const sample = { starts: outcomes.length, rounds: outcomes.filter((rounds) => rounds !== null) };
  const { median, p95 } = percentiles(waits);
  const seconds = (share) => waitSeconds(sample, { ...rhythm, roundMs: 1000 }, share);
  // On a step of the distribution, a median may lie anywhere in the gap.
  expect(seconds(0.5 + 1e-9) * 1.02).toBeGreaterThan(median);
  expect(seconds(0.5 - 1e-9) * 0.98).toBeLessThan(median);
  expect(seconds(0.95) / p95).toBeCloseTo(1, 1);
});

describe("a candidate", () => {
  test("of quorum waits for the next round, and takes a round more if only two nodes live", async () => {
    const { recommendation } = await plan(mesh, { algorithm: "quorum", ...QUICK });
    const { roundMs, eventSeconds, oneDownSeconds } = recommendation;
    expect(recommendation).toMatchObject({ partitionSafe: true, rounds: { longest: 3 } });
    const rounds = (seconds) => (1000 * seconds) / roundMs;
    expect(rounds(eventSeconds.median)).toBeGreaterThan(3.5);
    expect(rounds(eventSeconds.median)).toBeLessThan(4.5);
    // With no loss, only the wait for the next round varies.
    expect(rounds(eventSeconds.p95 - eventSeconds.median)).toBeCloseTo(0.45, 1);
    expect(rounds(oneDownSeconds - eventSeconds.median)).toBeCloseTo(1, 0);
  });

  test("of the paper's waits half an instance, and with a node dead for the window or for ever", async () => {
    const { candidates } = await plan(mesh, { diameter: [1], ...QUICK });
    const [early, , unanimous] = candidates;
    const { roundMs, instanceRounds } = scheduleFor(
      await configFrom({ board: "mdbt42q", nodes: 3, diameter: 1 }),
    );
    expect((1000 * early.eventSeconds.median) / roundMs).toBeCloseTo(instanceRounds / 2 + 3, 1);
    expect((1000 * early.oneDownSeconds) / roundMs).toBeCloseTo(instanceRounds / 2 + 23, 1);
    expect(early.partitionSafe).toBe(false);
    expect(unanimous).toMatchObject({ partitionSafe: true, oneDownSeconds: null });
  });

  test("never agrees without the node that joins the others", async () => {
    const { finalists } = await plan(line, { algorithm: "best", ...QUICK });
    expect(finalists.map(({ oneDownSeconds }) => oneDownSeconds)).toEqual(times(4, null));
  });
});

test("quorum is given the hops that a request has to cross", async () => {
  const chain = script(5, times(100, groups([0, 1], [1, 2], [2, 3], [3, 4])));
  expect((await plan(chain, { algorithm: "quorum", ...QUICK })).recommendation.diameter).toBe(4);
});

describe("--algorithm best", () => {
  test("prefers what cannot split", async () => {
    const { recommendation, finalists, candidates } = await plan(mesh, {
      algorithm: "best",
      ...QUICK,
    });
    expect(recommendation.algorithm).toBe("quorum");
    expect(candidates).toContain(recommendation);
    expect(finalists.map(({ partitionSafe }) => partitionSafe)).toEqual([true, true, false, false]);
  });

  test("falls back on the paper's under a root that hears nobody, and says why", async () => {
    const { recommendation, obstacles } = await plan(star, { algorithm: "best", ...QUICK });
    expect(recommendation.partitionSafe).toBe(false);
    expect(obstacles.at(-1)).toMatchObject({
      algorithm: "quorum",
      message: "a majority is 2 of 3, and no two nodes could reach each other both ways",
    });
  });
});

test("quorum is offered where only it works", async () => {
  const trace = script(
    4,
    times(8, [
      ...times(12, groups([0, 1], [2, 3])),
      ...times(3, everyone(4)),
      ...times(25, ""),
    ]).flat(),
  );
  const { recommendation, alternative } = await plan(trace, { ...QUICK, diameter: [3] });
  expect(recommendation).toBe(null);
  expect(alternative).toMatchObject({ algorithm: "quorum", decidedShare: 1 });
});

describe("needs", () => {
  test("an answer in time gets the longest battery life that gives it", async () => {
    const { recommendation, needs, tradeOffs } = await plan(mesh, { within: 20, ...QUICK });
    expect(needs).toEqual({ withinSeconds: 20, batteryDays: null, met: true });
    expect(recommendation.algorithm).toBe("quorum");
    expect(recommendation.eventSeconds.p95).toBeLessThanOrEqual(20);
    expect(recommendation.wakeSeconds).toBeGreaterThanOrEqual(15);
    const longer = tradeOffs[0].filter((one) => one.batteryDays > recommendation.batteryDays);
    expect(longer[0].eventSeconds.p95).toBeGreaterThan(20);
  });

  test.each(["quorum", "locking", "voting"])(
    "a battery life gets the shortest wait of %s",
    async (algorithm) => {
      const { recommendation, tradeOffs } = await plan(mesh, {
        algorithm,
        batteryDays: 100,
        ...QUICK,
      });
      expect(recommendation.batteryDays).toBeGreaterThanOrEqual(100);
      const quicker = tradeOffs[0].filter(
        (one) => one.eventSeconds.p95 < recommendation.eventSeconds.p95,
      );
      expect(quicker.at(-1).batteryDays).toBeLessThan(100);
    },
  );

  test("what cannot be had gets the nearest", async () => {
    const { recommendation, needs, tradeOffs } = await plan(mesh, {
      within: 2,
      batteryDays: 3000,
      ...QUICK,
    });
    const miss = (one) => Math.max(one.eventSeconds.p95 / 2, 3000 / one.batteryDays);
    expect(needs.met).toBe(false);
    expect(miss(recommendation)).toBeLessThanOrEqual(
      1.05 * Math.min(...tradeOffs.flat().map(miss)),
    );
  });

  test("a board that cannot sleep is not kept waiting for the last crumb of charge", async () => {
    const { recommendation } = await plan(mesh, { board: "esp32", batteryDays: 100, ...QUICK });
    expect(recommendation.algorithm).toBe("quorum");
    expect(recommendation.eventSeconds.p95).toBeLessThan(60);
  });

  test("repeats are chosen for what they do to the battery, and not only for speed", async () => {
    const trace = simulate({ nodes: 2, loss: 0.3, rounds: 600 });
    const best = async (options) =>
      (await plan(trace, { algorithm: "quorum", starts: 40, ...options })).recommendation;
    const [quickest, lasting] = [await best({}), await best({ within: 100 })];
    const forced = await best({ within: 100, repeats: [quickest.repeats] });
    expect(lasting.repeats).toBeLessThan(quickest.repeats);
    expect(lasting.batteryDays).toBeGreaterThan(forced.batteryDays);
  });

  test("more events take more of the battery", async () => {
    const [few, many] = await Promise.all(
      [10, 5000].map((eventsPerDay) =>
        plan(mesh, { algorithm: "quorum", within: 60, eventsPerDay, ...QUICK }),
      ),
    );
    expect(many.recommendation.batteryDays).toBeLessThan(few.recommendation.batteryDays);
  });

  test("a board with no currents has no battery life", async () => {
    const board = join(ROOT, "test/fixtures/board-v1.json");
    const { recommendation } = await plan(mesh, { board, within: 60, ...QUICK });
    expect(recommendation).toMatchObject({ batteryDays: null, wakeSeconds: null });
    await expectInputError(plan(mesh, { board, batteryDays: 9 }), /needs the board's currents/);
  });

  test.each([
    [{ within: 0 }, /--within must be/],
    [{ batteryDays: "a year" }, /--battery-days must be/],
    [{ eventsPerDay: -1 }, /--events-per-day must be/],
    [{ algorithm: "quorum", diameter: [2] }, /quorum has neither/],
    [{ algorithm: "good" }, /--algorithm must be one of/],
  ])("refuses %j", (options, cause) => expectInputError(plan(mesh, options), cause));
});

describe("writing", () => {
  async function project(fields) {
    const folder = scratchFolder();
    const path = join(folder, "rootlock.json");
    if (fields)
      writeFileSync(path, JSON.stringify({ board: "mdbt42q", nodes: 3, ...fields }, null, 2));
    const write = async (options) => {
      const result = await plan(mesh, { config: folder, write: true, ...QUICK, ...options });
      return { ...result, config: await loadConfig(path) };
    };
    return { folder, path, write };
  }

  test.each([
    ["a new project", undefined],
    ["one with instanceRounds", { instanceRounds: 50, decide: "unanimous" }],
  ])("the pace goes into %s, where the next plan finds the same", async (_, fields) => {
    const { write } = await project(fields);
    const { recommendation, config } = await write({ within: 20 });
    const { everySeconds, wakeSeconds } = recommendation;
    expect(config).toMatchObject({
      algorithm: "quorum",
      everySeconds,
      wakeSeconds,
      instanceRounds: undefined,
    });
    expect((await write({})).recommendation).toEqual(recommendation);
  });

  test("a rule of locking goes when another algorithm comes", async () => {
    const { write } = await project({ decide: "unanimous" });
    const { config } = await write({ algorithm: "quorum" });
    const fields = JSON.parse(readFileSync(join(config.folder, "rootlock.json"), "utf8"));
    expect(Object.keys(fields)).not.toContain("decide");
    expect(fields.algorithm).toBe("quorum");
  });

  test("a need that leaves no time for sleep takes it out, and instances stay on request", async () => {
    const { write } = await project({ algorithm: "quorum", everySeconds: 0, wakeSeconds: 60 });
    expect((await write({})).config).toMatchObject({ everySeconds: 0, wakeSeconds: 60 });
    expect((await write({ within: 0.1 })).config).toMatchObject({
      everySeconds: 0,
      wakeSeconds: undefined,
    });
    expect((await write({ algorithm: "voting" })).config.everySeconds).toBeUndefined();
  });

  test("what build would warn of is said at once", async () => {
    const { write } = await project({ roundMs: 2 });
    expect((await write({ within: 20 })).warnings).toEqual([
      expect.stringMatching(/^roundMs 2 is too short/),
    ]);
  });

  test("with a key, a node that hears nobody is named", async () => {
    const warningsFor = async (fields) =>
      (await plan(star, { config: (await project(fields)).folder, ...QUICK })).warnings;
    expect(await warningsFor({})).toEqual([]);
    expect(await warningsFor({ keyFile: "rootlock.key" })).toEqual([
      expect.stringMatching(/^with a key, a node that hears nobody .* move 0$/),
    ]);
  });

  test("boards that were flashed before are said to need it again", async () => {
    const { folder, write } = await project({});
    const roster = "rootlock.roster.json";
    copyFileSync(join(ROOT, "test/fixtures/roster-v1", roster), join(folder, roster));
    expect((await write({ within: 20 })).warnings).toEqual([
      expect.stringMatching(/needs flashing again/),
    ]);
  });

  test("the command exits 1 with the nearest, and writes that", async () => {
    const { folder, path } = await project({});
    await writeTrace(join(folder, "site.trace"), mesh);
    const args = [
      "plan",
      "site.trace",
      "--within",
      1,
      "--battery-days",
      9999,
      "--starts",
      9,
      "--write",
    ];
    const { status, stdout } = await rootlock(args, { cwd: folder });
    expect(stdout).toMatch(
      /^No setting gives an answer within 1 s and 9,999 days of battery. The nearest: algorithm quorum/,
    );
    expect(stdout).toMatch(/with the worst node dead .*in a partition .*battery +about/s);
    expect(status).toBe(1);
    expect(readFileSync(path, "utf8")).toContain("wakeSeconds");
  });
});
