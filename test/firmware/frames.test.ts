/** The decoder, fed by hand and by a fuzzer. */
import { crc32 } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { createLocking } from "../../firmware/consensus/locking.js";
import { createReceiver } from "../../firmware/tdma/receiver.js";
import { createSync } from "../../firmware/tdma/sync.js";
import { configFrom } from "../../host/project/config.js";
import { scheduleFor } from "../../host/project/schedule.js";

const settings = scheduleFor(await configFrom({ board: "mdbt42q", nodes: 8, repeats: 2 }));
const MESSAGE = Array.from({ length: 33 }, (_, at) => at + 1);
const ROUND = 50;

function sealed(frame, { networkId, fingerprint } = settings) {
  frame[8] = networkId;
  frame.writeInt32LE(crc32(frame.subarray(0, 28)) ^ fingerprint ^ (networkId << 24), 28);
  return frame;
}

/** Built from the layout in docs/firmware.md, apart from the firmware's own encoder. */
function frameOf(index, { sender = 3, round = ROUND, version = 1, reference = 0, ...others } = {}) {
  const frame = Buffer.alloc(32);
  frame.writeInt32LE(
    version | (1 << 3) | (sender << 5) | (index << 10) | (reference << 17) | (1 << 26),
  );
  frame.writeInt32LE(round, 4);
  frame.set(MESSAGE.slice(19 * (index % 2), 19 * (index % 2) + 19), 9);
  return sealed(frame, { ...settings, ...others });
}

/** Node 0, which is its own reference and is in round 50. */
function listener() {
  const consensus = createLocking(settings, 0);
  consensus.start(1);
  const sync = createSync(
    settings,
    0,
    () => ROUND,
    () => {},
  );
  sync.advance(100);
  const [received, messages] = [new Uint8Array(32), []];
  const counters = { damaged: 0, otherNetwork: 0, otherConfiguration: 0, otherRound: 0 };
  const onMessage = (sender) => {
    messages.push([sender, ...consensus.inbox]);
    consensus.receive(sender);
  };
  const { inbox } = consensus;
  const receiver = createReceiver({
    settings,
    self: 0,
    crc32,
    sync,
    counters,
    received,
    inbox,
    onMessage,
  });
  const hear = (...frames) =>
    frames.forEach((frame, at) => {
      received.set(frame);
      receiver.onFrame(sync.startMs + at);
    });
  return { hear, messages, counters, receiver, consensus, sync };
}

test("a message counts once all its fragments are in, and once only", () => {
  const { hear, messages, receiver } = listener();
  hear(frameOf(0));
  expect(messages).toEqual([]);
  hear(frameOf(1), frameOf(1), frameOf(2), frameOf(3));
  expect(messages).toEqual([[3, ...MESSAGE]]);
  expect(receiver.takeHeard()).toBe(0b1001);
});

test.each([
  ["out of order", [frameOf(1), frameOf(0)]],
  ["from two senders", [frameOf(0), frameOf(1, { sender: 4 })]],
  ["round another sender's", [frameOf(0), frameOf(0, { sender: 4 }), frameOf(1)]],
  ["from two rounds", [frameOf(0, { round: ROUND - 1 }), frameOf(1)]],
  ["under this node's own id", [frameOf(0, { sender: 0 }), frameOf(1, { sender: 0 })]],
  ["from off the roster", [frameOf(0, { sender: 8 }), frameOf(1, { sender: 8 })]],
])("fragments %s make no message", (_, frames) => {
  const { hear, messages } = listener();
  hear(...frames);
  expect(messages).toEqual([]);
});

test.each([
  [{ round: ROUND + 1 }, "otherRound"],
  [{ reference: 3 }, "otherRound"],
  [{ networkId: 2 }, "otherNetwork"],
  [{ fingerprint: 5 }, "otherConfiguration"],
  [{ version: 2 }, "otherConfiguration"],
])("frames with %j are dropped, and counted as %s", (fields, counter) => {
  const { hear, messages, counters } = listener();
  hear(frameOf(0, fields));
  const before = counters[counter];
  hear(frameOf(1, fields));
  expect(counters[counter]).toBe(before + 1);
  expect(messages).toEqual([]);
});

test("any one flipped bit spoils a frame", () => {
  const { hear, messages, counters } = listener();
  for (let bit = 0; bit < 256; bit++) {
    const frame = frameOf(1);
    frame[bit >> 3] ^= 1 << (bit & 7);
    hear(frameOf(0), frame);
  }
  expect(messages).toEqual([]);
  expect(counters.damaged).toBe(256);
});

const bytes = fc.uint8Array({ minLength: 32, maxLength: 32 }).map((some) => Buffer.from(some));

test("random bytes never reach consensus", () => {
  const property = fc.property(fc.array(bytes, { maxLength: 20 }), (frames) => {
    const { hear, messages, counters } = listener();
    hear(...frames);
    expect(messages).toEqual([]);
    expect(Object.values(counters).reduce((a, b) => a + b)).toBe(frames.length);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("nonsense under a right checksum throws nothing, and stays within the roster", () => {
  const pairs = fc.tuple(bytes, fc.nat(31), fc.nat(3)).map(([noise, sender, keep]) =>
    [0, 1].map((index) => {
      const frame = Buffer.from(noise);
      // The first four bytes are the header, and the next four the round.
      frameOf(index, { sender }).copy(frame, 0, 0, [1, 2, 4, 8][keep]);
      return sealed(frame);
    }),
  );
  let merged = 0;
  const property = fc.property(fc.array(pairs, { maxLength: 40, size: "max" }), (rounds) => {
    const { hear, messages, receiver, consensus, sync } = listener();
    for (const frames of rounds) {
      hear(...frames);
      expect(receiver.takeHeard() >>> 8).toBe(0);
      consensus.endRound();
    }
    expect(messages.every(([sender]) => sender > 0 && sender < 8)).toBe(true);
    expect(sync.reference < 8 && Number.isFinite(sync.startMs)).toBe(true);
    merged += messages.length;
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
  expect(merged).toBeGreaterThan(100);
});
