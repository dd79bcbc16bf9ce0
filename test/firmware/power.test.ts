/** What a sleeping node asks of its board besides the radio. */
import { expect, test } from "vitest";
import { network } from "../support/timed.js";

const SLEEPING = { nodes: 2, algorithm: "quorum", wakeSeconds: 30, everySeconds: 0 };

test("a board with deep sleep is allowed it for as long as its node runs", async () => {
  const net = await network({ ...SLEEPING, board: "espruino-wifi" });
  net.runOn(1, 20, () => net.nodes[1].stop());
  net.runThrough(30);
  expect(net.boards.map((board) => board.usage().deepSleep)).toEqual([true, false]);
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
