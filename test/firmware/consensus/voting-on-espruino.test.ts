import { expect } from "vitest";
import { replay } from "../../../host/harness/replay/replay.js";
import { simulate } from "../../../host/simulate/simulate.js";
import { rootlock, scratchFile, testOnEspruino } from "../../support/cli.js";

testOnEspruino.each([
  ["3 nodes under churn", { model: "admissible", nodes: 3, algorithm: "voting", seed: 4 }, 255],
  ["a partition", { model: "partition", nodes: 5, rounds: 40, from: 1, to: 9 }, 255],
  ["9 nodes and 2-byte values", { nodes: 9, rounds: 60, loss: 0.9 }, 65_535],
  [
    "32 nodes and 4-byte values",
    { model: "chain", nodes: 32, diameter: 2, rounds: 100 },
    2 ** 32 - 1,
  ],
])("voting goes round for round as on Node, with %s", async (_, options, largest) => {
  const trace = simulate(options);
  const inputs = trace.nodes.map((_, node) => largest - node);
  const [onNode, onEspruino] = await Promise.all(
    ["node", "espruino"].map(async (engine) => {
      const rounds = [];
      const onRound = inputs.length < 32 ? (round) => rounds.push(round) : undefined;
      const { decisions } = await replay(trace, { algorithm: "voting", engine, inputs, onRound });
      return { decisions, rounds };
    }),
  );
  expect(onEspruino).toEqual(onNode);
  expect(onNode.decisions.some(({ rule }) => rule === "vote")).toBe(true);
});

testOnEspruino("replay --engine espruino --algorithm voting", async () => {
  const rows = Array.from(Array(9), (_, round) => `${round + 1},a,b\n${round + 1},b,a\n`);
  const file = scratchFile(`round,src,dst\n${rows.join("")}`);
  const run = await rootlock([
    "replay",
    file,
    "--engine",
    "espruino",
    "--algorithm",
    "voting",
    "--json",
  ]);
  expect(run.status).toBe(0);
  expect(run.json).toMatchObject({
    engine: "espruino",
    decisions: [
      { value: 1, round: 3 },
      { value: 1, round: 3 },
    ],
  });
});
