import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { seededRandom } from "../../host/model/random.js";
import { traceOf } from "../../host/model/trace.js";
import { readTrace } from "../../host/trace/read.js";
import { writeTrace } from "../../host/trace/write.js";
import { ROOT, rootlock, scratchFile, scratchFolder } from "../support/cli.js";
import { randomGraphs } from "../support/graphs.js";
import { expectInputError, read, roundsOf } from "../support/traces.js";

const FIXTURE = readFileSync(join(ROOT, "test/fixtures/version-1.trace"));
const ROOF = 'Zürich "roof"';

test("a trace of version 1 opens whole", async () => {
  const trace = await read(FIXTURE);
  expect(trace).toMatchObject({
    nodes: ["barn", "gate", "pond", "shed", ROOF],
    firstRound: 7,
    origin: "measured",
    roundMs: 250,
    events: [{ round: 8, type: "decision", node: "gate", value: 3 }],
    warnings: [],
  });
  expect([...trace.graphs.heard]).toEqual([
    ...[0x1f, 3, 4, 0, 0x11],
    ...[1, 0x1f, 6, 0xc, 0x18],
    ...[0, 0, 0, 0, 0],
    ...[3, 6, 0xc, 0x18, 0x11],
  ]);
});

test.each([1, 4, 31, 32, 33, 100])("%i nodes survive writing and reading", async (nodeCount) => {
  const trace = traceOf(randomGraphs(seededRandom(nodeCount), nodeCount, 40));
  for (const name of ["a.trace", "a.trace.gz"]) {
    const path = join(scratchFolder(), name);
    await writeTrace(path, trace);
    expect(await readTrace(path)).toEqual(trace);
  }
});

test("cut at any byte, it is read up to the cut, with a warning unless the cut is at a line end", async () => {
  const whole = roundsOf(await read(FIXTURE));
  const path = scratchFile("");
  const roundEnds = ["? 11", "0c 18\n{", "18 11"].map(
    (text) => FIXTURE.indexOf(text) + text.split("\n")[0].length,
  );
  for (let length = 0; length < FIXTURE.length; length++) {
    writeFileSync(path, FIXTURE.subarray(0, length));
    const rounds = [0, 1, 2, 4][roundEnds.filter((end) => end <= length).length];
    if (rounds === 0) {
      await expectInputError(readTrace(path), /empty|cut off|no rounds/);
      continue;
    }
    const trace = await readTrace(path);
    expect(roundsOf(trace)).toEqual(whole.slice(0, rounds));
    const cut = expect.stringMatching(`cut off here; read up to round ${6 + rounds}$`);
    expect(trace.warnings).toEqual(FIXTURE[length - 1] === 10 ? [] : [cut]);
  }
});

test("a gzipped trace that is cut off gives its first rounds", async () => {
  const trace = traceOf(randomGraphs(seededRandom(1), 16, 4000));
  const path = join(scratchFolder(), "a.gz");
  await writeTrace(path, trace);
  const packed = readFileSync(path);
  for (const share of [0.05, 0.5, 0.99]) {
    const { graphs, warnings } = await read(packed.subarray(0, packed.length * share));
    expect(graphs.rounds).toBeGreaterThan(2000 * share);
    expect(graphs.heard).toEqual(trace.graphs.heard.subarray(0, graphs.heard.length));
    expect(warnings).toEqual([expect.stringContaining("cut off")]);
  }
});

test("the zeros that a crash can leave at the end count as a cut", async () => {
  const trace = await read(Buffer.concat([FIXTURE, Buffer.alloc(4096)]));
  expect(trace.graphs.rounds).toBe(4);
  expect(trace.warnings).toEqual([expect.stringContaining("cut off")]);
});

test("the command reads a cut trace from standard input, gzipped, and warns", async () => {
  const run = await rootlock(["check", "-", "--json"], {
    input: gzipSync(FIXTURE.subarray(0, -4)),
  });
  expect(run.json.rounds).toBe(2);
  expect(run.stderr).toMatch(/warning: standard input:7: the file is cut off/);
});

const HEADER = 'rootlock-trace 1\n{"nodes":["a","b"]}\n';
test.each([
  ["rootlock-trace 2\n{}\n", /:1: trace format version "2"/],
  ['rootlock-trace 1\n{"nodes":["a","a"]}\n1 1 2\n', /:2: two nodes have the same name/],
  [`${HEADER}1 1\n2 1 2\n`, /:3: expected 2 sets, found 1/],
  [`${HEADER}1 1 x\n`, /:3: set 2 must be/],
  [`${HEADER}1 1 7\n`, /:3: set 2 names a node that is not in the header/],
  [`${HEADER}2 1 2\n1 1 2\n`, /:4: .*rounds must rise/],
  [`${HEADER}1 1 2\n4000000000 1 2\n`, /:4: .*4,000,000,000 rounds.*limit/],
])("damage before the end is an error: %j", (text, cause) => expectInputError(read(text), cause));
