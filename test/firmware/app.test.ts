import { afterEach, expect, test, vi } from "vitest";

afterEach(() => vi.useRealTimers());

/** A fresh `rootlock/app`, on a node whose clock is `offsetMs` ahead and takes 0.1 ms to read. */
async function node() {
  vi.resetModules();
  const app = await import("../../firmware/app/app.js");
  vi.useFakeTimers({ now: 0 });
  const clock = { offsetMs: 0, spentMs: 0, set: true };
  const nowMs = () => Date.now() + clock.offsetMs + clock.spentMs;
  app.link.timeMs = () => (clock.set ? ((clock.spentMs += 0.1), nowMs()) : null);
  const calls = [];
  const at = (ms) => app.atSharedTime(ms, () => calls.push([ms, Math.floor(nowMs())]));
  return { ...app, clock, calls, at, wait: vi.advanceTimersByTime };
}

test("before the node has started there is no time, and a request waits for it", async () => {
  const { link, request, sharedTimeMs } = await node();
  delete link.timeMs;
  request();
  expect([sharedTimeMs(), link.requested]).toEqual([null, true]);
});

test("callbacks come in order of time, each within its millisecond", async () => {
  const { at, calls, wait } = await node();
  [9000, 500, 502, 9000].forEach(at);
  wait(20_000);
  expect(calls).toEqual([500, 502, 9000, 9000].map((ms) => [ms, ms]));
  expect(vi.getTimerCount()).toBe(0);
});

test("a callback waits while the node has no clock", async () => {
  const { at, calls, clock, wait } = await node();
  clock.set = false;
  at(100);
  wait(5000);
  expect(calls).toEqual([]);
  clock.set = true;
  wait(2000);
  expect(calls).toHaveLength(1);
});

test.each([
  ["past it", 100_000, (ms) => ms > 100_000 && ms < 104_000],
  ["a little back", -30_000, (ms) => ms === 10_000],
  ["far back", -3_600_000, (ms) => ms < -3_596_000],
])(
  "when the clock jumps %s, a callback is neither lost nor doubled",
  async (_, jumpMs, isRight) => {
    const { at, calls, clock, wait } = await node();
    at(10_000);
    wait(1000);
    clock.offsetMs = jumpMs;
    wait(50_000);
    expect(calls).toHaveLength(1);
    expect(calls[0][1]).toSatisfy(isRight);
  },
);

test("the node's long step waits for a callback that would fall within it", async () => {
  const { at, calls, link, wait } = await node();
  link.longestStepMs = 100;
  at(1000);
  wait(950);
  link.makeWay(20);
  expect(calls).toEqual([]);
  link.makeWay(100);
  expect(calls).toEqual([[1000, 1000]]);
  wait(100);
  expect([calls.length, link.makeWay]).toEqual([1, undefined]);
});

test("a callback that throws does so later, and holds up no other", async () => {
  const { at, atSharedTime, calls, wait } = await node();
  atSharedTime(10, () => {
    throw new Error("mine");
  });
  at(10);
  expect(() => wait(100)).toThrow("mine");
  expect(calls).toHaveLength(1);
});

test.each([null, NaN, undefined, Infinity])("%s is not a time", async (ms) => {
  const { at } = await node();
  expect(() => at(ms)).toThrow(/is not a time/);
});
