import { expect, test } from "vitest";
import { configFrom } from "../../../host/project/config.js";
import { createLockstep } from "../../../host/harness/replay/lockstep.js";
import { createPrintedLocking } from "../../../host/harness/printed/locking.js";
import { replay } from "../../../host/harness/replay/replay.js";
import { Twin } from "../../../host/harness/twins/locking.js";
import { simulate } from "../../../host/simulate/simulate.js";
import { script, times } from "../../support/graphs.js";
import { stepTwins } from "../../support/twins.js";

const SETTINGS = { nodeCount: 2, bound: 2, diameter: 1, valueBytes: 1, decide: "window" };

function twinDecisions(rounds, printed) {
  const twins = [0, 1].map((node) => new Twin(SETTINGS, node, node, printed));
  const { heard } = script(2, rounds).graphs;
  for (let at = 0; at < heard.length; at += 2) stepTwins(twins, heard, at);
  return twins.map((twin) => twin.decision);
}

test("as printed, two nodes with no loss at all never decide", async () => {
  const rounds = times(300, "0>1 1>0");
  expect(twinDecisions(rounds, { lookBack: true, exactRound: true })).toEqual([null, null]);
  expect(twinDecisions(rounds, { exactRound: true })).toEqual([1, 1]);
  const result = await replay(script(2, rounds), { algorithm: "printed-locking" });
  expect(result).toMatchObject({ terminated: false, causes: [{ assumption: "listing" }] });
});

test("deciding only in round l+W leaves a node undecided when the link turns", () => {
  const rounds = [...times(3, "1>0"), ...times(300, "0>1")];
  expect(twinDecisions(rounds, { exactRound: true })).toEqual([1, null]);
  expect(twinDecisions(rounds, {})).toEqual([1, 1]);
});

test("the printed Algorithm 1 equals the twin with every repair undone", () => {
  const outcomes = new Set();
  for (let seed = 0; seed < 60; seed++) {
    const [nodes, diameter] = [2 + (seed % 2), seed % 4 === 3 ? 2 : 1];
    const settings = { ...SETTINGS, nodeCount: nodes, bound: nodes, diameter };
    const stability = 2 + (seed % 5) ** 2;
    const { heard } = simulate({
      model: "admissible",
      nodes,
      diameter,
      stability,
      rounds: 80,
      seed,
    }).graphs;
    const inputs = Array.from(Array(nodes), (_, node) => (seed >> (node + 2)) & 1);
    const printed = { lookBack: true, exactRound: true, wholeT: true };
    const twins = inputs.map((input, node) => new Twin(settings, node, input, printed));
    const network = createLockstep(createPrintedLocking, settings);
    network.start(inputs);
    for (let at = 0; at < heard.length; at += nodes) {
      network.step(heard, at);
      stepTwins(twins, heard, at);
      const actual = network.nodes
        .map((node) => node.status())
        .map((status) => [status.proposal, status.locked, status.decision]);
      const expected = twins.map((twin) => [twin.proposal, twin.locked, twin.decision ?? -1]);
      expect(actual.join(" "), `seed ${seed}, round ${twins[0].round}`).toBe(expected.join(" "));
    }
    outcomes.add(twins[0].decision);
  }
  expect(outcomes).toEqual(new Set([null, 0, 1]));
});

test.each(["printed-locking", "printed-voting"])("%s stays on the desktop", async (algorithm) => {
  await expect(async () =>
    configFrom({ board: "pico", nodes: ["a", "b"], algorithm }),
  ).rejects.toThrow(/algorithm.*locking, voting/);
  await expect(replay(script(2, [""]), { algorithm, engine: "espruino" })).rejects.toThrow(
    "is not firmware",
  );
});

test("the printed listings refuse settings that they do not have", async () => {
  const run = (options) => replay(script(2, [""]), { algorithm: "printed-locking", ...options });
  await expect(run({ decide: "early" })).rejects.toThrow("a rule of --algorithm locking");
  await expect(run({ bound: 9 })).rejects.toThrow("8 at most");
});
