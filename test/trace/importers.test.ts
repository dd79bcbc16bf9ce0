import { describe, expect, test } from "vitest";
import { seededRandom } from "../../host/model/random.js";
import { rootlock, scratchFile } from "../support/cli.js";
import { expectInputError, read, roundsOf, shareOf } from "../support/traces.js";

describe("timestamped edge lists", () => {
  const links = ["a,b", "b,a", "a,b", "b,a"];
  const file = (heading, times) =>
    [`${heading},src,dst`, ...times.map((time, at) => `${time},${links[at]}`)].join("\n");

  test.each([
    ["time", ["0.1", "0.199", "0.3", "0.4"]],
    ["time", ['"0,1"', '"0,199"', '"0,3"', '"0,4"']],
    ["Time (ms)", [100, 199, 300, 400]],
    ["time_us", [100e3, 199e3, 300e3, 400e3]],
    ["timestamp", [1714605299.1, 1714605299.199, 1714605299.3, 1714605299.4]],
    ["timestamp", [1714605299100, 1714605299199, 1714605299300, 1714605299400]],
    ["time_days", [0.1, 0.199, 0.3, 0.4].map((seconds) => (45355 + seconds / 86400).toFixed(10))],
    [
      "datetime",
      [
        "2024-05-31T23:59:59.9Z",
        "2024-05-31 23:59:59.999",
        "2024-06-01T02:00:00.1+02:00",
        "01.06.2024 00:00:00.2",
      ],
    ],
    [
      "date,time",
      [
        "2024-05-31,23:59:59.9",
        "2024-05-31,23:59:59.999",
        "2024-06-01,0:00:00.1",
        "2024-06-01,0:00:00.2",
      ],
    ],
  ])("%s %j", async (heading, times) => {
    const trace = await read(file(heading, times), { roundMs: 100 });
    expect(roundsOf(trace)).toEqual(["a>b b>a", "", "a>b", "b>a"]);
    expect(trace).toMatchObject({ origin: "binned", roundMs: 100, firstRound: 1, warnings: [] });
  });

  test("whole numbers with no unit are seconds, with a warning", async () => {
    const trace = await read(file("time", [1, 3]), { roundMs: 1000 });
    expect(roundsOf(trace)).toEqual(["a>b", "", "b>a"]);
    expect(trace.warnings).toEqual([expect.stringContaining("read as seconds")]);
  });

  test.each([
    [["1"], {}, /--round-ms/],
    [["1"], { roundMs: 0 }, /--round-ms must be/],
    [["01/02/2024 10:00"], { roundMs: 1 }, /:2: .*day or the month first/],
    [["2024-02-30 10:00"], { roundMs: 1 }, /:2: time must be/],
    [["45355.41667"], { roundMs: 1 }, /:2: .*spreadsheet's date/],
    [["0", "1e7"], { roundMs: 1 }, /:3: .*limit.*raise --round-ms/],
  ])("refuses %j with %j", (times, options, cause) =>
    expectInputError(read(file("time", times), options), cause),
  );
});

describe("tables of ratios", () => {
  const CLEAN = "src,dst,probability\na,b,0.25\nb,a,1\nb,c,0\n";

  test("rounds are sampled at the ratios, and a seed repeats", async () => {
    const trace = await read(CLEAN, { rounds: 4000 });
    expect(trace).toMatchObject({ nodes: ["a", "b", "c"], origin: "sampled", warnings: [] });
    expect(shareOf(trace, "a>b")).toBeCloseTo(0.25, 1);
    expect(["b>a", "b>c", "c>a"].map((link) => shareOf(trace, link))).toEqual([1, 0, 0]);
    expect((await read(CLEAN, { rounds: 4000, seed: 1 })).graphs).toEqual(trace.graphs);
    expect((await read(CLEAN, { rounds: 4000, seed: 2 })).graphs).not.toEqual(trace.graphs);
  });

  test.each([
    "a b 0.25\nb a 1\nb c 0\n",
    "From;To;PDR\nb;c;0\nb;a;1,0\na;b;0,25\na;b;0,25\n",
    "src,dst,prr\na,b,25%\nb,a,100 %\nb,c,0%\n",
    "src\tdst\ttx\trx\tDelivery ratio (%)\na\tb\t4\t1\t25\nb\ta\t4\t4\t100\nb\tc\t4\t0\t0\n",
    "src,dst,loss\na,b,.75\nb,a,0\nb,c,1\n",
  ])("%j reads like the clean file", async (text) => {
    expect(await read(text)).toEqual(await read(CLEAN));
  });

  test.each([
    ["src,dst,pdr\na,b,90\n", /:2: pdr must be from 0 to 1/],
    ["src,dst,pdr\na,b,0,9\n", /:2: .*comma in it needs quotes/],
    ["src,dst,pdr\na,b,0.9\na,b,0.8\n", /:3: .*another probability on line 2/],
  ])("refuses %j", (text, cause) => expectInputError(read(text), cause));

  test("the label follows the rounds into every verdict", async () => {
    const path = scratchFile("a b 0.9\nb a 0.9\n");
    for (const command of ["check", "replay", "links", "plan"])
      expect((await rootlock([command, path, "--rounds", 60])).stdout).toMatch(/\d sampled rounds/);
  });
});

describe("K7", () => {
  const k7 = (...rows) =>
    ['{"node_count": 2, "location": "a, b"}', "datetime,src,dst,channel,mean_rssi,pdr,tx_count"]
      .concat(
        rows.map(
          ([hour, link, channel, pdr]) => `2018-01-11 ${hour}:00:00,${link},${channel},,${pdr},100`,
        ),
      )
      .join("\n");

  test.each(["12", "12.0", "[12]", "[11;12]", '"[11, 12]"', "11-26", ""])(
    "channel %j",
    async (channel) => {
      const trace = await read(k7([10, "0,1", channel, 1], [10, "1,0", 27, 1]), {
        channel: 12,
        rounds: 2,
      });
      expect(roundsOf(trace)).toEqual(["0>1", "0>1"]);
      expect(trace.derivation).toMatch(/on channel 12 with seed 1/);
    },
  );

  test("a ratio holds until the next, in any order of rows", async () => {
    const rows = [
      [10, "0,1", 11, 1],
      [12, "0,1", 11, 0],
      [13, "1,0", 11, 1],
      [14, "0,1", 11, 1],
    ];
    const expected = ["0>1 1>0", "0>1 1>0", "1>0", "1>0"];
    expect(roundsOf(await read(k7(...rows), { rounds: 4 }))).toEqual(expected);
    const hourly = await read(k7(...rows.toReversed()), { roundMs: 3_600_000 });
    expect(roundsOf(hourly)).toEqual([...expected, "0>1 1>0"]);
  });

  test("where dead links are not listed, a link that is missing from a burst is dead", async () => {
    const rows = [
      [10, "0,1", 11, 1],
      [11, "0,1", 11, 1],
      [11, "0,2", 11, 1],
      [12, "0,1", 11, 1],
    ];
    const trace = await read(k7(...rows), { roundMs: 3_600_000 });
    expect(roundsOf(trace)).toEqual(["0>1", "0>1 0>2", "0>1"]);
  });

  test("a channel's own row outranks the average over all", async () => {
    const text = k7([10, "0,1", "[11;12]", 0.5], [10, "0,1", "[11]", 0], [10, "0,1", "[12]", 1]);
    expect(shareOf(await read(text), "0>1")).toBe(0);
    expect(shareOf(await read(text, { channel: 12 }), "0>1")).toBe(1);
    await expectInputError(read(text, { channel: 5 }), /channel 5; the file has 11, 12/);
  });

  test("ratios that look scaled get a warning", async () => {
    const { warnings } = await read(k7([10, "0,1", 11, 0.0102]));
    expect(warnings).toEqual([expect.stringMatching(/largest delivery ratio is 0.0102/)]);
  });
});

describe("Mercator", () => {
  // Sender, receiver, channel, burst, sweep, packet, crc, expected.
  const frames = [
    ["a", "b", 11, 1, 0, 0, 1, 1],
    ["a", "b", 11, 1, 0, 1, 1, 1],
    ["b", "a", 11, 2, 0, 1, 1, 1],
    ["b", "a", 11, 2, 0, 0, 0, 1],
    ["noise", "a", 11, 2, 0, 9000, 1, 0],
    ["a", "b", 12, 3, 0, 1, 1, 1],
    ["a", "b", 11, 5, 1, 0, 1, 1],
  ];
  const early = ["timestamp,mac,frequency,crc,expected,srcmac,transctr,pkctr,txnumpk"].concat(
    frames.map(
      ([src, dst, channel, burst, , packet, crc, ok]) =>
        `2014-11-06_01.30.37,${[dst, channel, crc, ok, src, burst, packet, 2]}`,
    ),
  );
  const late = ["datetime,src,dst,channel,rssi,crc,expected,transaction_id,pkctr"].concat(
    frames.map(
      ([src, dst, channel, , sweep, packet, crc, ok]) =>
        `2018-01-11,${[src, dst, channel, -70, crc, ok, sweep, packet]}`,
    ),
  );

  test.each([[early], [late]])("bursts are spliced into rounds: %#", async (lines) => {
    const trace = await read(lines.join("\n"));
    expect(trace).toMatchObject({ nodes: ["a", "b"], origin: "spliced" });
    expect(roundsOf(trace)).toEqual(["a>b", "a>b b>a", "a>b", "", "", "a>b"]);
    expect(roundsOf(await read(lines.join("\n"), { channel: 12 }))).toEqual(["", "a>b"]);
  });
});

describe("IoT-LAB logs", () => {
  const NODES = ["m3-1", "m3-2", "m3-3"];

  /** Each node sends once in 30 s at a random moment, with an id that recurs, and all hear it. */
  function log({ from = (node) => ` from: fe80::${node}`, keep = () => true } = {}) {
    const random = seededRandom(1);
    const lines = [];
    for (let round = 0; round < 200; round++)
      for (const [at, sender] of NODES.entries()) {
        const time = 1.6e9 + 7 * at + 30 * (round + random());
        const id = (3 * round + at) % 50;
        for (const node of NODES)
          if (keep(node, round))
            lines.push(
              node === sender
                ? `${time};${node};Sending broadcast;${id}`
                : `${time + 0.04};${node};Received${from(at)};${id}`,
            );
      }
    return lines;
  }

  test("jitter and ids that clash are not taken for loss", async () => {
    for (const options of [{}, { roundMs: 30_000 }]) {
      const trace = await read(log().join("\n"), options);
      expect(trace).toMatchObject({ nodes: NODES, origin: "binned", warnings: [] });
      expect(trace.roundMs).toBeCloseTo(30_000, -3);
      expect(trace.graphs.rounds).toBeGreaterThanOrEqual(199);
      expect(new Set(trace.graphs.heard)).toEqual(new Set([7]));
    }
  });

  test("short, doubled and unsorted lines change nothing", async () => {
    const lines = log();
    const messy = [
      "1600000000.5;m3-1;Init seq : 7",
      "1600000001;m3-2;Receiv",
      ...lines.toReversed(),
      ...lines,
    ];
    const trace = await read(messy.join("\n"));
    expect(trace.graphs).toEqual((await read(lines.join("\n"))).graphs);
    expect(trace.warnings).toEqual([expect.stringMatching(/1 short or damaged line.*line 2/)]);
  });

  test("a log that stops is unknown, and its node is still heard", async () => {
    const keep = (node, round) => node !== "m3-3" || round < 100;
    const rounds = roundsOf(await read(log({ keep }).join("\n")));
    expect(rounds.length).toBeGreaterThanOrEqual(199);
    expect(new Set(rounds.slice(103))).toEqual(
      new Set(["?m3-3 m3-1>m3-2 m3-2>m3-1 m3-3>m3-1 m3-3>m3-2"]),
    );
  });

  test("without addresses, the trace ends with that log unless --nodes leaves the node out", async () => {
    const text = log({
      keep: (node, round) => node !== "m3-3" || round < 100,
      from: () => "",
    }).join("\n");
    const trace = await read(text);
    expect(trace.graphs.rounds).toBeLessThanOrEqual(101);
    expect(trace.warnings[0]).toMatch(/kept rounds .* leave out m3-3/);
    expect((await read(text, { nodes: ["m3-1", "m3-2"] })).graphs.rounds).toBeGreaterThanOrEqual(
      199,
    );
  });

  test("--round-ms bins by time when it is not the period", async () => {
    const trace = await read(log().join("\n"), { roundMs: 300_000 });
    expect(trace.graphs.rounds).toBe(20);
  });
});
