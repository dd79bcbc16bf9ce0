import { crc32 } from "node:zlib";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { formatLine } from "../../../firmware/log/lines.js";
import { newerVersion, parseLine } from "../../../host/device/console/lines.js";
import { Recording } from "../../../host/device/logs/live-rounds.js";
import { LiveView } from "../../../host/report/text/live-view.js";

const network = {
  networkId: 1,
  fingerprint: 0,
  nodes: ["a", "b", "c"],
  diameter: 1,
  instanceRounds: 10,
  roundMs: 100,
  survey: false,
};

/** Boards that report once each 100 ms. `text` is the rounds written so far, as `round:sets`. */
function session(ids, upRounds = 100) {
  const [rounds, events] = [[], []];
  const recording = new Recording(network, {
    onRound: ({ round, heard }) =>
      rounds.push(`${round}:${[...heard].map((set) => set || "?").join("")}`),
    onEvent: (event) => events.push(event),
  });
  ids.forEach((id) => recording.attach(id, upRounds));
  let nowMs = 0;
  /** `report` gives a board's [reference, round, set] in a step, or nothing for a lost line. */
  function play(from, to, report) {
    for (let step = from; step <= to; step++, nowMs += 100)
      for (const id of ids) {
        const [reference, round, set] = report(id, step) ?? [];
        if (set) recording.add({ kind: "heard", id, reference, round, set }, nowMs);
      }
  }
  return { recording, rounds, events, play, add: (report) => recording.add(report, nowMs) };
}
const inStep = (_id, round) => [0, round, 7];

describe("merging reports", () => {
  test("a lost line is an unknown row, and a round with no lines is left out", () => {
    const { recording, rounds, play } = session([0, 1, 2]);
    play(0, 5, (id, round) => (round === 4 || (round === 2 && id === 1) ? null : [0, round, 7]));
    recording.finish();
    expect(rounds).toEqual(["1:777", "2:7?7", "3:777", "5:777"]);
  });

  test("a whole round is written a round later, with no need to finish", () => {
    const { rounds, play } = session([0, 1, 2]);
    play(0, 3, inStep);
    expect(rounds).toEqual(["1:777", "2:777"]);
  });

  test("relayed rows fill in for other nodes, but never for a node's own word", () => {
    const { recording, rounds, play, add } = session([0]);
    play(0, 3, (_id, round) => [0, round, 3]);
    add({ kind: "relayed", id: 0, reference: 0, round: 1, sets: [7, 6, 0] });
    add({ kind: "relayed", id: 0, reference: 0, round: 2, sets: [0, 1, 12] });
    add({ kind: "relayed", id: 0, reference: 1, round: 3, sets: [7, 7, 7] });
    recording.finish();
    expect(rounds).toEqual(["1:36?", "2:3??", "3:3??"]);
  });

  test("a port whose lines come late is waited for, and a silent one for two seconds", () => {
    const { rounds, play } = session([0, 1]);
    play(0, 0, inStep);
    play(1, 15, (id, round) => (id === 0 ? [0, round, 7] : null));
    expect(rounds).toEqual([]);
    play(1, 3, (id, round) => (id === 1 ? [0, round, 7] : null));
    play(16, 40, (id, round) => (id === 0 ? [0, round, 7] : null));
    expect(rounds.slice(0, 4)).toEqual(["1:77?", "2:77?", "3:77?", "4:7??"]);
  });

  test("stopping leaves out the round whose lines were still on their way", () => {
    const { recording, rounds, play } = session([0, 1, 2]);
    play(0, 2, (id, round) => (round === 2 && id === 2 ? null : [0, round, 7]));
    recording.finish();
    expect(rounds).toEqual(["1:777"]);
  });

  test("the rounds in which nodes are still falling in step are not logged as loss", () => {
    const { rounds, play } = session([0], 0);
    play(0, 20, (_id, round) => [0, round, round < 12 ? 3 : 7]);
    expect(rounds[0]).toBe("13:7??");
  });

  test("a node that is on another clock for a while is unknown, though its numbers match", () => {
    const { recording, rounds, play } = session([0, 1, 2]);
    play(0, 7, (id, round) =>
      id === 2 && round >= 2 && round <= 6 ? [2, round, 4] : [0, round, 7],
    );
    recording.finish();
    expect(rounds).toEqual(["1:777", "2:77?", "3:77?", "4:77?", "5:77?", "6:77?", "7:777"]);
  });

  test("when all change clocks, the trace's rounds go on rising after one unknown round", () => {
    const { recording, rounds, events, play } = session([0, 1, 2]);
    play(500, 502, inStep);
    play(10, 16, (_id, round) => [1, round, 7]);
    recording.finish();
    expect(rounds.slice(0, 4)).toEqual(["501:777", "502:777", "504:777", "505:777"]);
    expect(events).toEqual([
      { round: 501, type: "clock", reference: "a", boardRound: 501 },
      { round: 504, type: "clock", reference: "b", boardRound: 13 },
    ]);
  });

  test("a node that is cut off for good is recorded as hearing nobody", () => {
    const { rounds, events, play } = session([0, 1, 2]);
    play(0, 60, (id, round) => (id === 2 ? [2, 900 + round, 4] : [0, round, 3]));
    expect(rounds.length).toBeGreaterThan(10);
    expect(new Set(rounds.map((round) => round.split(":")[1]))).toEqual(new Set(["334"]));
    expect(events).toContainEqual(expect.objectContaining({ type: "apart", node: "c" }));
  });

  test("whatever is reported, rounds rise and every row holds its own node", () => {
    const report = fc.record({
      kind: fc.constantFrom("heard", "heard", "heard", "relayed", "outcome"),
      id: fc.nat(2),
      reference: fc.nat(1),
      jump: fc.constantFrom(1, 1, 1, 1, 1, 0, -20, 50, 2 ** 30),
      set: fc.nat(15),
    });
    const property = fc.property(
      fc.array(report, { minLength: 200, maxLength: 400 }),
      (reports) => {
        const { recording, rounds } = session([0, 1, 2]);
        const at = [0, 0, 0];
        reports.forEach(({ jump, set, ...rest }, step) => {
          const round = (at[rest.id] += jump);
          recording.add(
            { ...rest, round, set, sets: [set, set, set], firstRound: round, value: 1 },
            500 * step,
          );
        });
        recording.finish();
        const labels = rounds.map((round) => parseInt(round, 10));
        expect(labels).toEqual([...new Set(labels)].sort((a, b) => a - b));
        for (const round of rounds) expect(round).toMatch(/:[1357?][2367?][4567?]$/);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 100 });
  });
});

describe("console lines", () => {
  test("version 1 is still read", () => {
    const lines = readFileSync(new URL("../../fixtures/console-v1.txt", import.meta.url), "latin1");
    const where = { id: 1, reference: 0 };
    expect(lines.split("\n").map(parseLine).filter(Boolean)).toEqual([
      { kind: "fault", id: 1, message: "nRF24 was reset: check its power supply" },
      {
        kind: "status",
        id: 1,
        upRounds: 0,
        network: {
          networkId: 1,
          fingerprint: -52,
          nodes: ["gate", "old barn", "péage"],
          diameter: 2,
          instanceRounds: 36,
          roundMs: 301,
          survey: false,
        },
      },
      { kind: "heard", ...where, round: 40, set: 3 },
      { kind: "relayed", ...where, round: 37, sets: [7, 3, 0] },
      { kind: "outcome", ...where, round: 40, firstRound: 36, value: 4294967295 },
      { kind: "outcome", ...where, round: 107, firstRound: 72, value: null },
    ]);
  });

  test("no change to one character, and no loss of one, makes another report", () => {
    const line = formatLine(crc32, ["h", 1, 0, 1234, 27]);
    const readings = new Set();
    for (let at = 0; at < line.length; at++)
      for (const other of [
        "",
        ...Array.from({ length: 256 }, (_, code) => String.fromCharCode(code)),
      ])
        readings.add(JSON.stringify(parseLine(line.slice(0, at) + other + line.slice(at + 1))));
    expect(readings).toEqual(new Set([undefined, JSON.stringify(parseLine(line))]));
    expect(parseLine(`RL1 h 1 0 12${line}\r`)).toEqual(parseLine(line));
  });

  test("a later version is recognised as one", () => {
    expect(newerVersion(`RL2 s 1 ${crc32("RL2 s 1") & 0xffffff}`)).toBe(2);
    expect(newerVersion("RL2 s 1 5")).toBeUndefined();
  });
});

test("the live view shows links, root and decisions", () => {
  const view = new LiveView(100);
  view.setNetwork(network);
  view.addRound({ round: 8, heard: Int32Array.of(3, 3, 0) });
  expect(view.lines()[1]).toMatch(/^Root: unknown/);
  view.addRound({ round: 9, heard: Int32Array.of(1, 3, 6) });
  view.addEvent({ round: 9, type: "decision", node: "b", instance: 0, value: 4 });
  expect(view.lines()).toEqual([
    "Round 9; 2 of 100 recorded. Ctrl-C stops.",
    "Root: {a}",
    "Percent of the last 2 rounds in which each row's node heard each column's:",
    "     a    b    c    decided",
    "  a  -    50   0",
    "  b  100  -    0    4 in instance 0",
    "  c  0    100  -",
  ]);
  view.addRound({ round: 10, heard: Int32Array.of(3, 3, 4) });
  expect(view.lines()[1]).toBe("Not rooted: {a, b} and {c} hear nobody else");
});
