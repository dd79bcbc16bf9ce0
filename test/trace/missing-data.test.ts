import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { check, linkStats, plan, readTrace, writeTrace } from "../../host/index.js";
import { linksText } from "../../host/report/text/links.js";
import { scratchFolder } from "../support/cli.js";
import { expectInputError, read, roundsOf, shareOf } from "../support/traces.js";

const listOf = (length, make) => Array.from({ length }, (_, at) => make(at));

describe("a link that is reported on one day of twenty", () => {
  const row = (day, link, channel, pdr = 1) =>
    `2023-07-${10 + day} 08:00,${link},${channel},${pdr}`;
  const file = (channel, ...more) =>
    [
      "datetime,src,dst,channel,pdr",
      ...listOf(20, (day) => ["x,y", "y,x"].map((link) => row(day, link, channel))).flat(),
      ...more,
    ].join("\n");
  const DAILY = { roundMs: 86_400_000 };

  test.each(["15", "", "11-26", "[15;20]"])(
    "is dead on the others: channel %j",
    async (channel) => {
      const trace = await read(file(channel, row(7, "x,z", channel)), DAILY);
      expect(roundsOf(trace)).toEqual(listOf(20, (day) => (day === 7 ? "x>y x>z y>x" : "x>y y>x")));
      expect(check(trace).admissible).toBe(false);
    },
  );

  test.each([
    ["the file lists dead links", [row(0, "x,z", ""), row(0, "y,z", "", 0)], "?z"],
    ["its sender is not reported either", [row(0, "z,x", "")], "?x"],
  ])("is unknown after three of them if %s", async (_, more, receiver) => {
    const trace = await read(file("", ...more), DAILY);
    expect(roundsOf(trace).map((round) => round.includes(receiver))).toEqual(
      listOf(20, (day) => day > 3),
    );
    expect(trace.derivation).toMatch(/1 live link .* went unreported/);
    expect(check(trace).safetyGuaranteed).toBeNull();
  });
});

test.each(["", "20"])(
  "links that are measured one by one are not dead in each other's turn: %j",
  async (channel) => {
    const rows = listOf(12, (at) => `${600 * at},x,${"yz"[at % 2]},${channel},1`);
    const trace = await read(["time_s,src,dst,channel,pdr", ...rows].join("\n"));
    expect([shareOf(trace, "x>y"), shareOf(trace, "x>z")]).toEqual([1, 1]);
  },
);

describe("a node that is never seen to send", () => {
  const frames = (src, dsts, burst) =>
    listOf(30, (packet) => dsts.map((dst) => `${src},${dst},${burst},${packet}`)).flat();
  const MERCATOR = ["srcmac,mac,transctr,pkctr"]
    .concat(frames("p", ["q", "r"], 1), frames("q", ["p", "r"], 2))
    .join("\n");
  const ADVICE = /r may never have had a turn to send.*--nodes p,q/;

  test("is not told to move", async () => {
    const trace = await read(MERCATOR);
    expect(linksText(linkStats(trace)).join("\n")).toMatch(ADVICE);
    const { move } = await plan(trace, {
      algorithm: "locking",
      decide: ["unanimous"],
      repeats: [1],
    });
    expect(move.message).toMatch(ADVICE);
    expect(move.message).not.toMatch(/Move/);
    expect((await read(MERCATOR, { nodes: ["p", "q"] })).warnings).toEqual([]);
  });

  test.each([
    ["time_s,src,dst\n1,p,q\n1,q,p\n2,q,r\n", { roundMs: 1000 }, ["r"]],
    ["p q 0.5\nq p 1\nq r 1\n", {}, ["r"]],
    ["p q 0.5\nq p 1\nq r 1\nr q 0\n", {}, []],
    ["round,src,dst\n1,p,q\n1,q,p\n2,q,r\n", {}, []],
  ])("is told from one that was measured: %j", async (text, options, untested) => {
    expect(linkStats(await read(text, options))).toMatchObject({ unheard: ["r"], untested });
  });

  test.each(["a.trace", "a.csv"])("stays known as such in %s", async (name) => {
    const path = join(scratchFolder(), name);
    await writeTrace(path, await read(MERCATOR));
    expect((await readTrace(path)).untested).toEqual(["r"]);
  });
});

describe("one mistyped number", () => {
  const ring = (when) => listOf(20, (node) => `${when},n${node},n${(node + 1) % 20}\n`).join("");
  const LATE = `round,src,dst\n${ring(1)}${ring(2)}3000000,n0,n1\n`;
  const sets = " 00000".repeat(20);

  test.each([
    [LATE, {}, /:42: a gap of 2,999,997 rounds.*--to 2;/],
    [`${LATE}2000000,n0,n1\n`, {}, /:43: a gap of 1,999,997 rounds/],
    [`round,src,dst\n${ring(900_001)}2,n0,n1\n${ring(900_003)}`, {}, /:22: .*--from 900001;/],
    [
      `time,src,dst\n${ring("2024-05-01 10:00")}2025-05-01 10:00,n0,n1\n`,
      { roundMs: 60_000 },
      /:22: a gap of 525,599/,
    ],
    [
      `rootlock-trace 1\n{"nodes":[${listOf(20, (at) => `"${at}"`)}]}\n1${sets}\n3000000${sets}\n`,
      {},
      /:4: a gap of 2,999,998/,
    ],
    [
      `transctr,src,dst,pkctr\n${ring(1).replaceAll("\n", ",3\n")}1,n0,n1,3000000\n`,
      {},
      /:22: this packet number/,
    ],
    [
      `time_s,src,dst,pdr\n${ring(5).replaceAll("\n", ",1\n")}3000000,n0,n1,1\n`,
      { roundMs: 1000 },
      /:22: this time/,
    ],
  ])("is refused with its line: %#", (text, options, cause) =>
    expectInputError(read(text, options), cause),
  );

  test("--to leaves it out, or takes the gap in", async () => {
    expect(await read(LATE, { to: 2 })).toMatchObject({ graphs: { rounds: 2 }, warnings: [] });
    expect((await read(LATE, { to: 50 })).graphs.rounds).toBe(50);
  });

  test.each([
    ["a gap that costs little", `${ring(1)}${ring(2)}300,n0,n1\n`, 300],
    ["a second session", `${ring(1)}${ring(2)}${ring(40_000)}${ring(40_001)}`, 40_001],
  ])("%s is read, with a warning", async (_, rows, rounds) => {
    expect(await read(`round,src,dst\n${rows}`)).toMatchObject({
      graphs: { rounds },
      warnings: [expect.stringMatching(/:42: a gap of/)],
    });
  });
});

describe("a log as Cooja saves it", () => {
  const two = (value) => String(Math.floor(value)).padStart(2, "0");
  const clock = (ms) =>
    `${ms >= 3.6e6 ? "1:" : ""}${two((ms / 6e4) % 60)}:${two((ms / 1e3) % 60)}.${String(ms % 1e3).padStart(3, "0")}`;

  /** Eight rounds of 2 s, over the turn of the hour, in which 1 never hears 3. */
  function log(line) {
    return listOf(24, (at) => {
      const [ms, src] = [3_592_000 + 2000 * Math.floor(at / 3) + 400 * (at % 3), 1 + (at % 3)];
      const heard = [1, 2, 3].filter((dst) => dst !== src && dst - src !== -2);
      return [
        line(ms, src, "temperature 21"),
        line(ms + 3, src, `Sending broadcast;m${at}`),
        ...heard.map((dst) => line(ms + 30, dst, `Received;m${at}`)),
      ].join("\n");
    }).join("\n");
  }

  test.each(
    Object.entries({
      semicolons: (ms, node, text) => `${clock(ms)};ID:${node};${text}`,
      tabs: (ms, node, text) => `${clock(ms)}\tID:${node}\t${text}`,
      "tabs alone": (ms, node, text) => `${clock(ms)}\tID:${node}\t${text.replace(";", "\t")}`,
      milliseconds: (ms, node, text) => `${ms}\tID:${node}\t${text}`,
      microseconds: (ms, node, text) => `${ms}000\tID:${node}\t${text}`,
      "Unix milliseconds": (ms, node, text) => `${1.7e12 + ms};ID:${node};${text}`,
    }),
  )("%s", async (_, line) => {
    const trace = await read(log(line));
    expect(trace.roundMs).toBe(2000);
    expect(roundsOf(trace).map((round) => round.replaceAll("ID:", ""))).toEqual(
      listOf(8, () => "1>2 1>3 2>1 2>3 3>2"),
    );
  });
});
