import { expect } from "vitest";
import { replay } from "../../../host/harness/replay/replay.js";
import { simulate } from "../../../host/simulate/simulate.js";
import { testOnEspruino } from "../../support/cli.js";
import { everyone, script, times } from "../../support/graphs.js";
import { decisionsOn, QUORUM_ANSWERS, race } from "../../support/quorum.js";

testOnEspruino.each(QUORUM_ANSWERS)("known answer: %s", async (_, rounds, inputs, expected) => {
  expect(await decisionsOn(rounds, inputs, "espruino")).toBe(expected);
});

const downFrom = (largest, count) => Array.from(Array(count), (_, node) => largest - node);

testOnEspruino.each([
  [
    "4-byte values in a race to the top level",
    script(3, [...race(253), ...times(4, everyone(3))]),
    [2 ** 32 - 1, 2 ** 31, 2 ** 31],
  ],
  ["9 nodes and 2-byte values", simulate({ nodes: 9, loss: 0.85 }), downFrom(65_535, 9)],
  ["32 nodes and 4-byte values", simulate({ nodes: 32, loss: 0.8 }), downFrom(2 ** 32 - 1, 32)],
])("quorum goes round for round as on Node, with %s", async (_, trace, inputs) => {
  const [onNode, onEspruino] = await Promise.all(
    ["node", "espruino"].map(async (engine) => {
      const rounds = [];
      const onRound = (round) => rounds.push(round);
      const { terminated } = await replay(trace, { algorithm: "quorum", engine, inputs, onRound });
      return { terminated, rounds };
    }),
  );
  expect(onEspruino).toEqual(onNode);
  expect(onNode.terminated).toBe(true);
});
