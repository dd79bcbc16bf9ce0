/** Reports of a network that sleeps, decides on demand, and has units of its own. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { formatLine } from "../../../firmware/log/lines.js";
import { openStoredLog } from "../../../firmware/log/stored.js";
import { checksumOf, networkTag, parseLine } from "../../../host/device/console/lines.js";
import { Recording } from "../../../host/device/logs/live-rounds.js";
import { Collection } from "../../../host/device/logs/merged-logs.js";
import { parseStoredLog } from "../../../host/device/logs/stored-log.js";
import { VirtualStorage } from "../../../host/harness/models/storage.js";
import { configFrom } from "../../../host/project/config.js";
import { statusTail } from "../../../host/project/node-names.js";

const TAIL = "a,b a=quorum v=-40,85,0.1 w=100";
const line = (...fields) => formatLine(checksumOf, fields);
const status = (id, tail = TAIL) => line("s", id, 1, 0, 2, 1, 0, 300, 0, 99, tail);
const { network } = parseLine(status(0));
/** Three meetings, a vigil of node a after the second, and a missed meeting before the last. */
const MEETINGS = [100, 101, 200, 201, 400, 401];
const VIGIL = [202, 203, 204];
const ROWS = ["33", "33", "33", "33", "00", "33", "33"];
const DECISION = { type: "decision", node: "a", instance: 7, value: 21.3 };
const ofType = (events, type) => events.filter((event) => event.type === type);

test("a status line describes only what a project uses", async () => {
  const tail = async (fields) =>
    statusTail(await configFrom({ board: "mdbt42q", nodes: ["a", "b"], ...fields }));
  expect(await tail({ algorithm: "voting" })).toBe("a,b");
  expect(await tail({ values: { min: -40, max: 85, step: 0.1 } })).toBe("a,b v=-40,85,0.1");
  expect(parseLine(status(0, "a,b x=1 v=3,2,1 w=0")).network).toEqual(
    parseLine(status(0, "a,b")).network,
  );
  expect(networkTag(parseLine(status(0, TAIL.replace("85", "86"))).network)).not.toBe(
    networkTag(network),
  );
});

test("the lines of version 1 with traits and decisions are still read", () => {
  const text = readFileSync(
    new URL("../../fixtures/console-v1-quorum.txt", import.meta.url),
    "latin1",
  );
  expect(text.trim().split("\n").map(parseLine)).toMatchObject([
    { network: { algorithm: "quorum", values: { min: -40, max: 85, step: 0.1 }, wakeRounds: 100 } },
    { kind: "decision", reference: 1, round: 201, instance: 7, value: 613 },
  ]);
});

test("a recording has the meetings, and the decisions of any clock", () => {
  const [rows, events] = [[], []];
  const recording = new Recording(network, {
    onRound: ({ round, heard }) => (rows[round - 100] = heard.join("")),
    onEvent: (event) => events.push(event),
  });
  [0, 1].forEach((id) => recording.attach(id, 99));
  recording.add(parseLine(line("d", 1, 1, 5, 6, 0)), 0);
  for (const round of [1, ...MEETINGS, ...VIGIL].sort((a, b) => a - b)) {
    const awake = VIGIL.includes(round) ? [0] : [0, 1];
    for (const id of awake)
      recording.add(
        { kind: "heard", id, reference: 0, round, set: awake.length * 2 - 1 },
        round * 300,
      );
    if (round === 203) recording.add(parseLine(line("d", 0, 0, 203, 7, 613)), round * 300);
  }
  recording.finish();
  expect(Array.from(rows, (row) => row ?? "00")).toEqual(ROWS);
  expect(ofType(events, "clock").map(({ boardRound }) => boardRound)).toEqual([100, 200, 400]);
  expect(ofType(events, "decision")).toMatchObject([{ node: "b", value: -40 }, DECISION]);
});

test("so has a collection, with decisions from after the last round, and once only", () => {
  const logs = [0, 1].map((id) => {
    const storage = new VirtualStorage();
    const log = openStoredLog(storage, checksumOf, 4096, 2, status(id));
    for (const round of [...MEETINGS, ...(id ? [] : VIGIL)].sort((a, b) => a - b))
      log.add(0, round, VIGIL.includes(round) ? 1 : 3);
    log.flush(id ? undefined : line("d", 0, 0, 90_000, 7, 613));
    return parseStoredLog(Buffer.from(storage.read("rootlock.log"), "latin1")).sections;
  });
  let trace;
  for (const id of [0, 1, 0]) {
    const collection = new Collection(network);
    if (trace) collection.addTrace(trace);
    collection.addLog(logs[id]);
    trace = collection.trace();
  }
  expect(trace.graphs.heard.join("")).toBe(ROWS.join(""));
  expect(ofType(trace.events, "decision")).toEqual([
    { round: 106, ...DECISION, boardRound: 90_000 },
  ]);
});
