/** The core's bundle on the real interpreter gives what its source gives on Node. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runOnEspruino, runOnNode } from "../../../host/harness/replay/engines.js";
import { settingsFor } from "../../../host/harness/replay/settings.js";
import { randomBelow, seededRandom } from "../../../host/model/random.js";
import { independentLoss } from "../../../host/simulate/links.js";
import { expectRefusal, rootlock, scratchFile, testOnEspruino, TRACES } from "../../support/cli.js";
import { randomGraphs } from "../../support/graphs.js";

const testOnBoth = test.skipIf(!process.env.ROOTLOCK_ESPRUINO || !existsSync(TRACES));

testOnBoth.each([
  ["iotlab-5a", "early"],
  ["iotlab-5a", "window"],
  ["basement-10", "early"],
  ["basement-10", "window"],
])("%s under %s", async (name, decide) => {
  const args = ["replay", join(TRACES, `rounds/${name}.csv.gz`), "--diameter", 2, "--json"];
  const [node, espruino] = await Promise.all(
    ["node", "espruino"].map((engine) =>
      rootlock([...args, "--decide", decide, "--engine", engine]),
    ),
  );
  expect(espruino.json).toMatchObject({ engine: "espruino", terminated: true });
  expect(espruino.json.decisions).toEqual(node.json.decisions);
});

testOnEspruino("32 nodes with 4-byte values", async () => {
  const inputs = Array.from({ length: 32 }, (_, node) => 2 ** 32 - 1 - 134_217_727 * node);
  const { heard } = independentLoss(seededRandom(1), { nodeCount: 32, rounds: 20 }, 0.5);
  const run = { settings: settingsFor(inputs, 2), inputs, heard };
  const outcome = await runOnEspruino(run);
  expect(outcome).toEqual(runOnNode(run));
  expect(outcome.statuses.map(({ decision }) => decision)).toEqual(Array(32).fill(2 ** 32 - 1));
});

testOnEspruino(
  "200 seeded runs, state for state",
  async () => {
    const rules = new Set();
    for (let seed = 1; seed <= 200; seed++) {
      const random = seededRandom(seed);
      const nodeCount = seed % 20 ? 1 + randomBelow(random, 5) : 9 + randomBelow(random, 9);
      const valueBytes = [1, 2, 4][seed % 3];
      const inputs = Array.from({ length: nodeCount }, () =>
        randomBelow(random, 256 ** valueBytes),
      );
      const decide = ["early", "window", "unanimous"][randomBelow(random, 3)];
      const settings = settingsFor(inputs, 1 + randomBelow(random, 3), { valueBytes, decide });
      const rounds = nodeCount > 5 ? 12 : 70;
      const { heard } = randomGraphs(random, nodeCount, rounds, { rooted: seed % 2 === 0 });
      const [onNode, onEspruino] = [[], []];
      const run = (states) => ({ settings, inputs, heard, observe: (_, all) => states.push(all) });
      const outcome = runOnNode(run(onNode));
      expect(await runOnEspruino(run(onEspruino)), `seed ${seed}`).toEqual(outcome);
      expect(onEspruino, `seed ${seed}`).toEqual(onNode);
      for (const { decidedBy } of outcome.statuses) rules.add(decidedBy);
    }
    expect(rules).toEqual(new Set([null, "window", "unanimous", "hearsay"]));
  },
  300_000,
);

test.each([
  ["", /set ROOTLOCK_ESPRUINO/],
  ["/no/such/program", /cannot run \/no\/such\/program/],
  ["true", /is it Espruino\?/],
])("ROOTLOCK_ESPRUINO=%s is refused", async (path, message) => {
  const args = ["replay", scratchFile("round,src,dst\n1,a,b\n"), "--engine", "espruino"];
  expectRefusal(
    await rootlock(args, { env: { ...process.env, ROOTLOCK_ESPRUINO: path } }),
    message,
  );
});
