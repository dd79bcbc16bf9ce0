import { expect, test } from "vitest";
import { configFrom } from "../../host/project/config.js";
import { estimateEnergy } from "../../host/project/energy.js";

const SLEEPING = { nodes: 3, radio: "nrf24", algorithm: "quorum", wakeSeconds: 15 };
const estimate = async (fields) => estimateEnergy(await configFrom({ ...SLEEPING, ...fields }));

test("a Puck.js is estimated on its coin cell, unless rootlock.json names a capacity", async () => {
  const coin = await estimate({ board: "puckjs" });
  const cells = await estimate({ board: "puckjs", batteryMah: 2500 });
  expect(coin.batteryDays / cells.batteryDays).toBeCloseTo(225 / 2500);
  expect(coin.battery).toMatch(/^a CR2032 coin cell, not counting its sensors/);
  expect(cells.battery).toMatch(/^not counting/);
});

test("among mixed boards the first to run flat counts, though it draws least", async () => {
  const mixed = await estimate({ board: "mdbt42q", boards: { 2: "puckjs" } });
  expect(mixed).toEqual(await estimate({ board: "puckjs" }));
  expect(mixed.meanMa).toBeLessThan((await estimate({ board: "mdbt42q" })).meanMa);
});
