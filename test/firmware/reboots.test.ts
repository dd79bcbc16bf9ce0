/** The marks in a whole network: their wear, and nodes that reboot or compact. */
import { describe, expect, test } from "vitest";
import { network } from "../support/timed.js";

const DAY_SECONDS = 86_400;

test("a day of 3 nodes makes at most 8 marks on each, and no erase", async () => {
  const fields = { nodes: 3, algorithm: "quorum", wakeSeconds: 120, everySeconds: 600 };
  const net = await network(fields, { seconds: DAY_SECONDS });
  net.timeline.runUntil(DAY_SECONDS * 1000);
  for (const [node, { storage }] of net.boards.entries()) {
    expect(net.told[node].length).toBeGreaterThan(140);
    // A mark is two writes.
    expect(storage.writes).toBeLessThanOrEqual(2 * 8);
    expect(storage.erasedPages).toBe(0);
  }
});

describe.each(["locking", "voting", "quorum"])("under %s", (algorithm) => {
  const fields = { nodes: 3, algorithm, instanceRounds: 24 };

  test.each([[[0]], [[2]], [[0, 1, 2]]])(
    "nodes %j lose power in any round, are back within two instances, and repeat none",
    async (nodes) => {
      for (let from = 60; from < 84; from += 2.3) {
        const net = await network(fields, { reboots: [{ from, to: from + 1, nodes }] });
        net.runThrough(from + 1 + 2 * 24);
        const since = net.records().filter((record) => record.from > from);
        expect(since.some(({ inputs }) => !inputs.includes(null))).toBe(true);
        expect(net.onlooker.ledger.figures(200)).toMatchObject({
          repeatedParts: 0,
          disagreements: 0,
        });
      }
    },
  );
});

test.each(["mdbt42q", "esp32"])(
  "an application's writes make the %s compact, and the node goes on with its marks",
  async (board) => {
    const net = await network(
      { board, nodes: 3 },
      { reboots: [{ from: 700, to: 701, nodes: [1] }] },
    );
    const { storage, processor } = net.boards[1];
    const fileBytes = Math.floor(storage.getFree() / 3);
    net.atRound(40, () =>
      processor.post(() =>
        [..."abcd"].forEach((text) => storage.write("data", text, 0, fileBytes)),
      ),
    );
    net.runThrough(800);
    expect(storage.compactions).toBe(1);
    const isWhole = ({ inputs, decisions }) => [...inputs, ...decisions].every((one) => one);
    const later = net.records().filter(({ from, to }) => from > 400 && to < 700);
    expect(later.map(isWhole)).toEqual(Array(14).fill(true));
    expect(net.onlooker.ledger.figures(800).repeatedParts).toBe(0);
    expect([...net.onlooker.faults]).toEqual([]);
  },
);
