import { expect, test } from "vitest";
import { isSameNetwork } from "../../host/device/console/lines.js";
import { networkFor, withPresentNames } from "../../host/device/console/project.js";
import { stampOf } from "../../host/device/flash/reflash.js";
import { configFrom, loadConfig } from "../../host/project/config.js";
import { init } from "../../host/project/init.js";
import { formatRoster, parseRoster } from "../../host/project/node-names.js";
import { namedSeats, nodeId } from "../../host/project/seats.js";
import { scratchFolder } from "../support/cli.js";
import { expectInputError } from "../support/traces.js";

const seated = (nodes, seats = 4) => configFrom({ board: "mdbt42q", nodes, seats });

test("empty seats are those that are null or beyond the names, also on a board", async () => {
  const folder = scratchFolder();
  await init(folder, { board: "mdbt42q", nodes: ["gate", null, "well"], seats: 4 });
  const { nodes, nodeCount, bound } = await loadConfig(folder);
  expect([namedSeats(nodes), nodeCount, bound]).toEqual([[0, 2], 4, 4]);
  expect(formatRoster(nodes)).toBe("gate,,well,");
  expect(parseRoster("gate,,well,", 4)).toEqual(nodes);
  expect(["well", "2", 2].map((node) => nodeId("--as", node, nodes))).toEqual([2, 2, 2]);
  expect(() => nodeId("--as", "barn", nodes)).toThrow(/the nodes are gate, well$/);
});

test("naming or renaming changes nothing that boards share, and moving does", async () => {
  const before = await seated(["gate", "barn"]);
  const status = { id: 0, network: networkFor(before) };
  for (const nodes of [
    ["gate", "barn", "well"],
    ["gate", "shed"],
    ["gate", null, "well"],
  ]) {
    const after = await seated(nodes);
    expect(stampOf(after)).toBe(stampOf(before));
    expect(withPresentNames(status, after).network.nodes).toEqual(after.nodes);
  }
  for (const after of [await seated(["barn"]), await seated(["gate", "barn"], 5)]) {
    expect(isSameNetwork(status.network, networkFor(after))).toBe(false);
    expect(withPresentNames(status, after)).toBe(status);
  }
});

test.each([
  [["a", "b", "c"], 2, /seats must be a whole number from 3/],
  [[null], 2, /nodes names no node/],
])("%j in %i seats is refused", (nodes, seats, message) =>
  expectInputError(seated(nodes, seats), message),
);
