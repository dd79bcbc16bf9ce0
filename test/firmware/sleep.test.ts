/** Sleep, on virtual boards. `npm run bench -- sync field` has the long runs. */
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { networkOf, runPresses } from "../../bench/field-runs.js";
import { runHardSite, runSwitchingOn } from "../../bench/hard-sites.js";
import { Undecided } from "../../firmware/instances/vigil.js";
import { createKnocker } from "../../firmware/sleep/knock.js";
import { createSearch, Restless } from "../../firmware/sleep/search.js";
import { createSleepingPace } from "../../firmware/sync/sleeping-pace.js";
import { runSleepingSite, SLEEPING_SITES } from "../../bench/sites.js";
import { build } from "../../host/bundle/build.js";
import { estimateEnergy } from "../../host/project/energy.js";
import { init } from "../../host/project/init.js";
import { graphsFrom } from "../../host/simulate/links.js";
import { askingNetwork } from "../support/asking.js";
import { scratchFolder } from "../support/cli.js";
import { network, radios } from "../support/timed.js";

const SLEEPY = { nodes: 5, wakeSeconds: 15 };
const line = (nodeCount) =>
  graphsFrom({ nodeCount, rounds: 1 }, (src, dst) => Math.abs(src - dst) === 1);

/** Runs until so many periods have passed. */
const runFor = (net, wakings) => net.runThrough(Math.round(wakings * net.settings.wakeRounds));

/** For each node, the shares of the time between those wakings in which its radio listened, and had power. */
function radioShares(net, from, to) {
  const read = (wakings) => {
    runFor(net, wakings);
    const { nowMs } = net.timeline;
    return net.boards.map(({ radio }) => ({ nowMs, ...radio.times(nowMs) }));
  };
  const [before, after] = [read(from), read(to)];
  const share = (name) =>
    after.map((its, id) => (its[name] - before[id][name]) / (its.nowMs - before[id].nowMs));
  return { listening: share("receivingMs"), powered: share("upMs") };
}

/** The share for which a radio listens if its node is awake for so many rounds of each period. */
const listeningFor = ({ settings }, rounds) =>
  (rounds * settings.activeMs) / (settings.wakeRounds * settings.roundMs);

test("an idle network in range meets for one round, and its radios have no power between", async () => {
  const net = await askingNetwork(SLEEPY);
  const { listening, powered } = radioShares(net, 5, 25);
  // The radio rests while a message is read, which is about half of each slot.
  for (const share of listening) expect(share / listeningFor(net, 1)).toBeCloseTo(0.5, 0.7);
  expect(Math.max(...powered)).toBeLessThan(2.5 / net.settings.wakeRounds);
  expect(net.boards.flatMap(({ radio }) => [...radio.misuses])).toEqual([]);
  expect([...net.onlooker.faults]).toEqual([]);
});

test.each([
  ["rests while a frame is read", 0, false],
  ["listens on if the board came to it late, since the next may be near", 11, true],
])("a sleeper's nRF24 %s", async (_, lateMs, hearsNext) => {
  const { stations, timeline, wait } = await radios("nrf24", 3, {
    algorithm: "quorum",
    wakeSeconds: 15,
  });
  for (const { call } of stations) call("check");
  const [{ board, driver, call, bytes }, ...senders] = stations;
  const { onFrame } = driver;
  driver.onFrame = (atMs) => (onFrame(atMs), board.processor.charge(60));
  driver.naps = true;
  call("listen");
  senders.forEach((sender, at) => (sender.driver.sending.fill(at + 1), sender.call("prepare")));
  board.processor.post(() => (board.processor.nowMs += lateMs));
  senders.forEach((sender, at) =>
    sender.board.processor.postAt(timeline.nowMs + 16 * at, sender.driver.send),
  );
  wait(100);
  senders[0].send(3);
  expect(bytes()).toEqual(hearsNext ? [1, 2, 3] : [1, 3]);
});

test("with no wakeSeconds the radio never loses power, and no round is left out", async () => {
  const net = await network({ nodes: 3 });
  net.runThrough(10);
  const upMs = () => net.boards[1].radio.times(net.timeline.nowMs).upMs - net.timeline.nowMs;
  const before = upMs();
  net.runThrough(200);
  expect(upMs()).toBeCloseTo(before);
  expect(new Set(net.onlooker.graphs.heard.subarray(3 * 10, 3 * 199))).toEqual(new Set([0b111]));
});

test("a network that does not sleep has none of the code for it", async () => {
  const codeOf = async (fields) => {
    const folder = scratchFolder();
    await init(folder, { board: "mdbt42q", nodes: 8, ...fields });
    return readFileSync((await build({ config: folder })).bundle, "utf8");
  };
  const [awake, asleep] = [await codeOf({}), await codeOf({ wakeSeconds: 15 })];
  // The radio's power switch, the count of the unheard, and the time at which the radio is ready.
  for (const sign of [/\?63:61/, /1431655765/, /=-Infinity/]) {
    expect(asleep).toMatch(sign);
    expect(awake).not.toMatch(sign);
  }
  expect(asleep.length - awake.length).toBeGreaterThan(1000);
});

test.each([
  [5, 4],
  [5, 2],
  [8, 7],
])("a request crosses a line of %i in one waking, with diameter %i", async (nodes, diameter) => {
  const net = await askingNetwork(
    { nodes, diameter, wakeSeconds: 30 },
    { links: line(nodes), seconds: 300 },
  );
  const { wakeRounds } = net.settings;
  runFor(net, 6);
  net.askAt(6.5 * wakeRounds, 0, 7);
  runFor(net, 8);
  expect(net.told).toEqual(Array(nodes).fill(["7@1"]));
  const rounds = net.records()[0].decisions.map(({ round }) => round);
  expect(Math.max(...rounds) - net.records()[0].from).toBeLessThan(wakeRounds / 2);
});

describe("the living go on sleeping", () => {
  test.each([0, 3])("when node %i dies", async (node) => {
    const net = await askingNetwork(SLEEPY, { down: [{ node, from: 60 }] });
    const { listening } = radioShares(net, 100, 400);
    expect(Math.max(...listening)).toBeLessThan(listeningFor(net, 3));
    net.askAt(400.5 * net.settings.wakeRounds, 1, 7);
    runFor(net, 402);
    expect(net.told.flat()).toEqual(Array(4).fill("7@1"));
  });

  test("and once they have all been heard, listen only for the dead one", async () => {
    const net = await askingNetwork({ ...SLEEPY, nodes: 8 }, { down: [{ node: 3, from: 60 }] });
    // These wakings lie between two searches.
    const alive = radioShares(await askingNetwork({ ...SLEEPY, nodes: 8 }), 150, 200).listening[0];
    const { listening } = radioShares(net, 150, 200);
    // That is its slot in the first round, in which no frame lets the radio rest, and a window in the doze.
    expect((listening[0] - alive) / listeningFor(net, 1)).toBeLessThan(1.5 / 8);
  });

  test("when they are too few to decide, and answer once they are enough", async () => {
    const down = [0, 1, 2].map((node) => ({ node, from: 60, ...(node ? {} : { to: 6000 }) }));
    const net = await askingNetwork(SLEEPY, { down, seconds: 7000 });
    net.askAt(10 * net.settings.wakeRounds, 4, 7);
    const { listening } = radioShares(net, 100, 390);
    expect(Math.max(...listening)).toBeLessThan(listeningFor(net, 5));
    expect(net.told.flat()).toEqual([]);
    runFor(net, 410);
    expect(net.told.flat()).toEqual(Array(3).fill("7@1"));
  });

  test("when a node is alone", async () => {
    const net = await askingNetwork(SLEEPY, { partitions: [{ from: 0, to: 1e6, nodes: [2] }] });
    expect(radioShares(net, 300, 600).listening[2]).toBeLessThan(listeningFor(net, 6));
  });
});

describe("with one of five dead", () => {
  function searcher() {
    const time = { reference: 0, scanRounds: 0 };
    const census = { members: 0b11111, present: 0b01111, sought: 0b01111 };
    const search = createSearch({ settings: { wakeRounds: 10 } }, time, census);
    const countUntil = (isSo) => Array.from({ length: 2000 }).findIndex(isSo) + 1;
    return { time, census, search, countUntil, nextGap: () => countUntil(() => search.isDue()) };
  }

  test("searches grow rare, and begin again once the group is a minority", () => {
    const { census, nextGap } = searcher();
    expect([nextGap(), nextGap(), nextGap()]).toEqual([32, 128, 512]);
    census.present = 0b00011;
    expect([nextGap(), nextGap()]).toEqual([4, 16]);
  });

  test.each([
    ["a period if the others have come along", 0b01111, 11],
    ["five if one has not", 0b00111, 55],
  ])("the search after a jump lasts %s", (_, present, rounds) => {
    const { time, census, search, countUntil } = searcher();
    time.moved = true;
    census.present = present;
    expect(countUntil(() => !search.wantsRound())).toBeCloseTo(rounds, -0.5);
  });
});

test.each([
  ["knocks in the next three rounds of another group's meeting", false, [101, 102, 103]],
  ["does not knock while its own clock is on trial", true, []],
])("a searcher %s", (_, isOnTrial, rounds) => {
  const knocked = [];
  const knocker = createKnocker(
    { settings: { wakeRounds: 10, roundMs: 200 }, clock: { cancel() {} } },
    {
      time: { reference: 0, round: 47, startMs: 0, isOnTrial },
      care: { works: true },
      sender: { loadElsewhere: (_, round) => knocked.push(round), sendAll: (_, then) => then() },
      tune() {},
      catchUp() {},
    },
  );
  knocker.knock(0, 100, 0);
  expect(knocked).toEqual(rounds);
});

test("a reference that reboots during a sleep takes up the old numbering", async () => {
  const net = await askingNetwork(SLEEPY, { down: [{ node: 0, from: 100, to: 101 }] });
  runFor(net, 6);
  const { round, reference } = net.nodes[1].sync;
  runFor(net, 12);
  expect(reference).toBe(0);
  for (const { sync } of net.nodes) expect(sync.round).toBe(round + 6 * net.settings.wakeRounds);
});

test.each([
  ["early", -0.45, 1],
  // It wakes too late for the reference's first frame.
  ["late", 0.45, 2],
])("a clock that is %s by more than a guard is soon put right", async (_, slots, meetings) => {
  const net = await askingNetwork(SLEEPY, { driftPpm: 0 });
  const { wakeRounds, slotMs, guardMs } = net.settings;
  const startMs = (id) => net.boards[id].processor.trueMs(net.nodes[id].sync.startMs);
  runFor(net, 10.7);
  expect(net.nodes[3].sync.round % wakeRounds).toBe(0);
  net.nodes[3].sync.startMs += slots * slotMs;
  expect(Math.abs(startMs(3) - startMs(0))).toBeGreaterThan(guardMs);
  runFor(net, 10.7 + meetings);
  // One meeting pulls a clock by little more than half a guard.
  expect(Math.abs(startMs(3) - startMs(0))).toBeLessThan(0.7 * guardMs);
});

test("a node that joined through one that was adrift does not take that error for its rate", () => {
  const time = { round: 100, startMs: 0, skewMs: 0, reference: 0 };
  const settings = { roundMs: 300, driftMs: 0.3, wakeRounds: 50, guardMs: 24, slotMs: 30 };
  const pace = createSleepingPace(settings, time);
  pace.joined();
  pace.correct(-10, true);
  time.round = 150;
  pace.correct(-5, true);
  expect(time).toMatchObject({ startMs: -15, rateUnknown: false, skewMs: -5 / 50 });
});

test("shared time goes on through sleep, at ±500 ppm", async () => {
  const net = await askingNetwork({ nodes: 5, wakeSeconds: 60 }, { driftPpm: 500 });
  const timesAt = (wakings) => {
    runFor(net, wakings);
    return net.boards.map(({ processor }, id) => {
      let timeMs;
      processor.post(() => (timeMs = net.links[id].timeMs()));
      return timeMs - net.timeline.nowMs;
    });
  };
  const [early, late] = [timesAt(10.3), timesAt(10.9)];
  // Left alone, the clocks would part by 60 ms in a sleep.
  for (const times of [early, late])
    expect(Math.max(...times) - Math.min(...times)).toBeLessThan(4);
  expect(Math.abs(late[0] - early[0])).toBeLessThan(20);
});

test.each(["locking", "voting"])(
  "under %s, an instance runs from a meeting without a gap",
  async (algorithm) => {
    const net = await network(
      { nodes: 4, algorithm, wakeSeconds: 15, everySeconds: 120 },
      { seconds: 700 },
    );
    const { listening } = radioShares(net, 10, 42);
    const { wakeRounds, instanceRounds } = net.settings;
    expect(instanceRounds).toBe(8 * wakeRounds);
    expect(new Set(net.told.flat().map((one) => parseInt(one)))).toEqual(new Set([4]));
    for (const { from, decisions } of net.records().slice(0, -1))
      for (const { round, learned } of decisions)
        expect([round - from < 12, learned]).toEqual([true, false]);
    expect(net.records().length).toBeGreaterThanOrEqual(5);
    expect(Math.max(...listening)).toBeLessThan(listeningFor(net, 4));
  },
);

test.each(SLEEPING_SITES)(
  "%s: 8 sleeping nodes come into step, and keep to their slots",
  async (site) => {
    for (const seed of [1, 2]) {
      const run = await runSleepingSite(site, seed, site === "halves" ? 48 : 24);
      expect(run.wait).toBeLessThan(site === "halves" ? 34 : 4);
      expect(run).toMatchObject({ slotCollisions: 0, faults: [] });
    }
  },
);

test("the estimate of the battery's life is within a tenth of what the simulator finds", async () => {
  const config = await networkOf({ nodes: 5, wakeSeconds: 30 }, "request");
  const run = await runPresses(config, 1, { count: 71, everySeconds: 600 });
  expect(estimateEnergy(config).batteryDays / run.batteryDays).toBeCloseTo(1, 0.7);
});

test("a node on a line listens for its neighbours, however long the line, and never searches", async () => {
  const shareOn = async (nodes) => {
    const net = await askingNetwork(
      { nodes, diameter: 4, wakeSeconds: 15 },
      { links: line(nodes) },
    );
    const { listening } = radioShares(net, 8, 48);
    return listening[2];
  };
  const [short, long] = [await shareOn(5), await shareOn(12)];
  expect(long).toBeLessThan(1.25 * short);
  // One search would take 2.5%.
  expect(long).toBeLessThan(0.015);
});

test("the end of a line dozes for longer than the rest, and still listens less", async () => {
  const net = await askingNetwork({ nodes: 5, diameter: 9, wakeSeconds: 15 }, { links: line(5) });
  const { listening, powered } = radioShares(net, 8, 48);
  expect(powered[0] / powered[2]).toBeGreaterThan(1.3);
  expect(listening[0]).toBeLessThan(listening[2]);
});

test("a press crosses a lossy line of 10 within two wakings, as a rule", async () => {
  const { waits, faults } = await runHardSite({ nodes: 10, diameter: 9, columns: 10 }, 1, 1);
  expect(waits.filter((seconds) => seconds > 30).length).toBeLessThanOrEqual(1);
  expect(Math.max(...waits)).toBeLessThan(45);
  expect(faults).toEqual([]);
});

test.each([{}, { keyFile: "rootlock.key" }, { channels: [24, 49, 76] }])(
  "a line that is switched on one node at a time answers its first press soon: %j",
  async (fields) => {
    for (const seed of [1, 3]) expect(await runSwitchingOn(seed, fields)).toBeLessThan(4);
  },
);

describe("deaf nodes", () => {
  const deaf = [0, 3].map((node) => ({ node, from: 100 }));
  const referencesOver = (net, from, to) =>
    Array.from(
      { length: to - from },
      (_, at) => (runFor(net, from + at), net.nodes[1].sync.reference),
    );
  const changesIn = (list) => list.filter((one, at) => at > 0 && one !== list[at - 1]).length;

  test("two do not move a majority under quorum, or keep it awake", async () => {
    const net = await askingNetwork(SLEEPY, { deaf, seconds: 6000 });
    expect(changesIn(referencesOver(net, 70, 200))).toBe(0);
    expect(radioShares(net, 200, 380).listening[1]).toBeLessThan(listeningFor(net, 2.5));
    expect([...net.onlooker.faults]).toEqual([]);
  });

  test("two move a network that is awake ever more rarely", async () => {
    const net = await network({ nodes: 5, algorithm: "quorum" }, { deaf, rounds: 6000 });
    const references = Array.from({ length: 150 }, (_, at) => {
      net.runThrough(3000 + 20 * at);
      return net.nodes[1].sync.reference;
    });
    expect(changesIn(references)).toBe(0);
  });

  test("a lone root that boots late is followed under Algorithm 1", async () => {
    const links = graphsFrom({ nodeCount: 3, rounds: 1 }, (_, dst) => dst !== 2);
    const fields = { nodes: 3, wakeSeconds: 15, everySeconds: 300 };
    const net = await network(fields, { links, boots: [1, 2, 700.5], seconds: 1500 });
    runFor(net, 90);
    expect(net.nodes.map(({ sync }) => sync.reference)).toEqual([2, 2, 2]);
    expect(net.told[0].at(-1)).toMatch(/^3@/);
  });
});

test("a node whose clock is upset again and again spends its budget, says so, and sleeps", async () => {
  const net = await askingNetwork({ nodes: 3, wakeSeconds: 5 }, { down: [{ node: 2, from: 0 }] });
  for (let waking = 10; waking < 200; waking += 2)
    net.atRound(waking * net.settings.wakeRounds, () => (net.nodes[1].sync.scanRounds = 1000));
  expect(radioShares(net, 100, 200).listening[1]).toBeLessThan(listeningFor(net, 4));
  expect([...net.onlooker.faults]).toEqual([`node 1: ${Restless.Fault}`]);
});

test("an instance with no majority spends its budget, and is still decided when there is one", async () => {
  const down = [0, 1].map((node) => ({ node, from: 30, to: 1500 }));
  const net = await askingNetwork({ nodes: 3, wakeSeconds: 5 }, { down, seconds: 1700 });
  net.askAt(10 * net.settings.wakeRounds, 2, 7);
  runFor(net, 330);
  expect([...net.onlooker.faults]).toEqual([`node 2: ${Undecided.Fault}`]);
  expect(net.told.flat()).toEqual(Array(3).fill("7@1"));
});

test("a rank that rises does not cost its reference the slots in which to pass it on", async () => {
  const net = await network({ nodes: 4, wakeSeconds: 10, everySeconds: 60 }, { boots: 10 });
  runFor(net, 10);
  expect(net.nodes.map(({ sync }) => sync.rank)).toEqual([4, 4, 4, 4]);
  for (const { missedSlots } of net.counters) expect(missedSlots).toBeLessThan(5);
});
