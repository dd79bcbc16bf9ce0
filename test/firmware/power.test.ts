/** What a sleeping node asks of its board besides the radio. */
import { expect, test } from "vitest";
import { configFrom } from "../../host/project/config.js";
import { energyOf, estimateEnergy } from "../../host/project/energy.js";
import { network } from "../support/timed.js";

const SLEEPING = { nodes: 2, algorithm: "quorum", wakeSeconds: 30, everySeconds: 0 };

/** Runs for 20 minutes, and counts the slots that were missed after the first. */
function missedOnceSettled({ timeline, counters }) {
  const missedBy = (ms) => {
    timeline.runUntil(ms);
    return counters.reduce((sum, { missedSlots }) => sum + missedSlots, 0);
  };
  const atStart = missedBy(60_000);
  return missedBy(1_200_000) - atStart;
}

test("a board that is left in deep sleep misses slots at its meetings", async () => {
  const application = (board) => {
    board.setDeepSleep(true);
    board.setDeepSleep = () => {};
  };
  const net = await network({ ...SLEEPING, board: "espruino-wifi" }, { application });
  expect(missedOnceSettled(net)).toBeGreaterThan(20);
});

test("a board sleeps deeply between meetings, keeps its slots, and wakes when its node stops", async () => {
  const net = await network({ ...SLEEPING, board: "espruino-wifi", everySeconds: 120 });
  expect(missedOnceSettled(net)).toBe(0);
  expect(net.told[0].length).toBeGreaterThan(7);
  expect(net.boards[0].usage().deepSleep).toBeGreaterThan(0.9);
  net.timeline.runUntil(1_215_000);
  net.nodes[1].stop();
  expect(net.boards.map(({ processor }) => processor.maySleepDeeply)).toEqual([true, false]);
});

test("advertising ends five minutes after each boot, but not under a connection", async () => {
  const fields = { ...SLEEPING, nodes: 4, advertising: false };
  const net = await network(fields, { seconds: 1200, down: [{ node: 1, from: 500, to: 500 }] });
  const [, , connected, stopped] = net.boards.map(({ advertiser }) => advertiser);
  connected.connected = true;
  net.timeline.at(400_000, () => (connected.connected = false));
  net.timeline.at(900_000, () => net.boards[3].processor.post(net.nodes[3].stop));
  net.timeline.runUntil(1_200_000);
  const shares = net.boards.map((board) => +board.usage().advertising.toFixed(2));
  expect([shares, stopped.duty.isOn]).toEqual([[0.25, 0.5, 0.5, 0.5], true]);

  const config = await configFrom({ board: "mdbt42q", ...fields });
  expect(energyOf(config, net.boards[0].usage()).partsMa.advertising).toBeCloseTo(0.02, 3);
  expect(estimateEnergy(config).partsMa.advertising).toBe(0);
  await expect(configFrom({ board: "puckjs", ...fields })).rejects.toThrow("sends by advertising");
});

test("a UART that is always opened is shut five minutes after the boot", async () => {
  const net = await network({ ...SLEEPING, board: "microbit2", radio: "nrf24" });
  net.timeline.runUntil(1_200_000);
  expect(net.boards[0].usage().uartOpen).toBeCloseTo(0.25, 2);
});

test("it is shut all the same if the application clears all timers", async () => {
  const net = await network({ ...SLEEPING, board: "microbit2", radio: "nrf24" });
  net.runOn(0, 20, (board) => board.clearInterval());
  net.timeline.runUntil(1_200_000);
  expect(net.boards[0].usage().uartOpen).toBeCloseTo(0.25, 1);
});

test("a board that lacks the deep sleep which its file names starts nothing", async () => {
  const application = (board) => void delete board.setDeepSleep;
  const net = await network({ ...SLEEPING, board: "espruino-wifi" }, { application });
  expect(() => net.runThrough(10)).toThrow("setDeepSleep");
  expect(net.boards[0].radio.times(net.timeline.nowMs).upMs).toBe(0);
  // The one timer is that from which the board boots.
  expect(net.boards[0].processor.timers.size).toBeLessThanOrEqual(1);
});
