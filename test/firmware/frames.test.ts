/** The decoder, fed by hand and by a fuzzer. */
import { crc32 } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { createLocking } from "../../firmware/consensus/locking.js";
import { goesBackwards } from "../../firmware/tdma/frame.js";
import { createReceiver } from "../../firmware/tdma/receiver.js";
import { createSync } from "../../firmware/sync/sync.js";
import { configFrom } from "../../host/project/config.js";
import { scheduleFor } from "../../host/project/schedule.js";

// On this radio a message takes several bursts, each of one frame.
const settings = scheduleFor(
  await configFrom({ board: "mdbt42q", radio: "ble", nodes: 5, repeats: 2 }),
);
const { burstBytes, fragmentBytes, checksumBytes, messageBytes, nodeCount } = settings;
const MESSAGE = Array.from({ length: messageBytes }, (_, at) => at + 1);
const ROUND = 2 * settings.instanceRounds;

function sealed(frame, { networkId, fingerprint } = settings) {
  frame[8] = networkId;
  const end = burstBytes - checksumBytes;
  const sum = crc32(frame.subarray(0, end)) ^ fingerprint ^ (networkId * 0x01010101);
  frame.writeIntLE(sum >> (32 - 8 * checksumBytes), end, checksumBytes);
  return frame;
}

/** Built from the layout in docs/reference/formats.md, apart from the firmware's own encoder. */
function frameOf(index, { sender = 3, round = ROUND, version = 2, reference = 0, ...others } = {}) {
  const frame = Buffer.alloc(burstBytes);
  frame.writeInt32LE(
    1 | (version << 3) | (index << 5) | (reference << 12) | (1 << 21) | (sender << 27),
  );
  frame.writeInt32LE(round, 4);
  frame.set(MESSAGE.slice(fragmentBytes * (index % 2)).slice(0, fragmentBytes), 9);
  return sealed(frame, { ...settings, ...others });
}

/** Node 0, which is its own reference and is in `ROUND`. */
function listener() {
  const consensus = createLocking(settings, 0);
  consensus.start(1);
  const sync = createSync(settings, 0, 0);
  sync.advance(100);
  sync.advance(ROUND - sync.time.round);
  const [received, messages, ownIds] = [new Uint8Array(burstBytes), [], []];
  const counters = { damaged: 0, otherNetwork: 0, otherConfiguration: 0, otherRound: 0 };
  const receiver = createReceiver({
    ...{ settings, sync, counters, received },
    self: 0,
    seal: crc32,
    link: {},
    inbox: consensus.inbox,
    onMessage(sender) {
      messages.push([sender, ...consensus.inbox]);
      consensus.receive(sender);
    },
    screen: () => true,
    onStranger() {},
    onJump: () => receiver.beginRound(),
    onOwnId: () => ownIds.push(true),
  });
  receiver.beginRound();
  const hear = (...frames) =>
    frames.forEach((frame, at) => {
      received.set(frame);
      receiver.onFrame(sync.time.startMs + at);
    });
  return { hear, messages, counters, receiver, consensus, sync, ownIds };
}

test("a message counts once all its fragments are in, and once only", () => {
  const { hear, messages, receiver } = listener();
  expect(settings.burstsPerMessage).toBe(2);
  hear(frameOf(0));
  expect(messages).toEqual([]);
  hear(frameOf(1), frameOf(1), frameOf(2), frameOf(3));
  expect(messages).toEqual([[3, ...MESSAGE]]);
  expect(receiver.endRound()).toBe(0b1001);
});

test("a sound burst with this node's own id is told of, in step or not, and nothing else is", () => {
  const { hear, ownIds, counters } = listener();
  hear(frameOf(0), frameOf(1), frameOf(0), frameOf(0, { sender: 0, fingerprint: 5 }));
  expect(ownIds).toHaveLength(0);
  hear(frameOf(0, { sender: 0 }), frameOf(0, { sender: 0, round: ROUND + 9 }));
  expect(ownIds).toHaveLength(2);
  expect(counters.otherConfiguration).toBe(0);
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
  [{ version: 1 }, "otherConfiguration"],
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
  for (let bit = 0; bit < 8 * burstBytes; bit++) {
    const frame = frameOf(1);
    frame[bit >> 3] ^= 1 << (bit & 7);
    hear(frameOf(0), frame);
  }
  expect(messages).toEqual([]);
  expect(counters.damaged).toBe(8 * burstBytes);
});

const bytes = fc
  .uint8Array({ minLength: burstBytes, maxLength: burstBytes })
  .map((some) => Buffer.from(some));

test("no one flipped bit makes another network's frame ours", () => {
  const { hear, messages } = listener();
  for (let bit = 0; bit < 8 * burstBytes; bit++) {
    const frame = frameOf(1, { networkId: settings.networkId ^ 1 });
    frame[bit >> 3] ^= 1 << (bit & 7);
    hear(frameOf(0), frame);
  }
  expect(messages).toEqual([]);
});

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
  const pairs = fc
    .tuple(bytes, fc.oneof(fc.nat(7), fc.nat(31)), fc.nat(3))
    .map(([noise, sender, keep]) =>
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
      expect(receiver.endRound() >>> nodeCount).toBe(0);
      receiver.beginRound();
      consensus.endRound();
    }
    expect(messages.every(([sender]) => sender > 0 && sender < nodeCount)).toBe(true);
    expect(sync.time.reference < nodeCount && Number.isFinite(sync.time.startMs)).toBe(true);
    merged += messages.length;
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
  expect(merged).toBeGreaterThan(100);
});

test("two clocks take the slots in the same order, and in opposite ones, whatever their shift", () => {
  const rounds = Array.from({ length: 7 }, (_, at) => 700 + at);
  const agreeing = (shift) =>
    rounds.filter((round) => goesBackwards(round) === goesBackwards(round + shift)).length;
  expect([0, 1, 2, 3, 4, 5, 6, 7].map(agreeing)).toEqual([7, 3, 3, 3, 3, 3, 3, 7]);
});
