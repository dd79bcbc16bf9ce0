/** The tag, and what a stranger can do to a network with and without a key. */
import { createHash, createHmac } from "node:crypto";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createTag } from "../../firmware/key/tag.js";
import { KeyFile } from "../../firmware/board/platform.js";
import { bytesOf, resent, sealed } from "../../host/harness/timed/bursts.js";
import { configFrom, simulateTimed } from "../../host/index.js";
import { network } from "../support/timed.js";

const ALGORITHMS = ["locking", "voting", "quorum"];
const KEYED = { keyFile: "rootlock.key" };
const sha256 = (bytes) => new Uint8Array(createHash("sha256").update(bytes).digest()).buffer;

/** The firmware takes the last four bytes of the data as a word of their own. */
function tagOf(key, data) {
  const end = data.length - 4;
  const seal = createTag(sha256, key.toString("latin1"), end, data.readInt32LE(end));
  return Buffer.from(Int32Array.of(seal(data.subarray(0, end))).buffer).toString("hex");
}

// Cases 6 and 7 have keys longer than a block, which no network has.
test.each([
  [1, Buffer.alloc(20, 0x0b), Buffer.from("Hi There"), "b0344c61"],
  [2, Buffer.from("Jefe"), Buffer.from("what do ya want for nothing?"), "5bdcc146"],
  [3, Buffer.alloc(20, 0xaa), Buffer.alloc(50, 0xdd), "773ea91e"],
  [4, Buffer.alloc(25).map((_, at) => at + 1), Buffer.alloc(50, 0xcd), "82558a38"],
  [5, Buffer.alloc(20, 0x0c), Buffer.from("Test With Truncation"), "a3b61674"],
])("the tag is the start of case %i of RFC 4231", (_, key, data, start) => {
  expect(tagOf(key, data)).toBe(start);
});

test("the tag is the start of Node's HMAC", () => {
  const bytes = (minLength, maxLength) =>
    fc.uint8Array({ minLength, maxLength, size: "max" }).map((some) => Buffer.from(some));
  const property = fc.property(bytes(1, 64), bytes(5, 96), (key, data) => {
    expect(tagOf(key, data)).toBe(createHmac("sha256", key).update(data).digest("hex").slice(0, 8));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

/** A network whose `bursts` are all that its nodes have sent. */
async function overheard(fields, options) {
  const net = await network({ nodes: 3, ...fields }, options);
  const bursts = [];
  const { transmit } = net.air;
  net.air.transmit = (packet, isCancelled) => {
    if (packet.burst?.at(-1) === packet) bursts.push(packet.burst);
    transmit.call(net.air, packet, isCancelled);
  };
  return Object.assign(net, { bursts });
}

/** Hands a node a burst as if its radio had heard it, whatever else is on the air. */
function deliver(net, node, packets) {
  for (const packet of packets)
    net.timeline.at(packet.endMs, () => net.boards[node].radio.arrive(packet));
}

/** Plays bursts to one node at their own pace, from that round on. */
function playBack(net, node, bursts, round) {
  const delayMs = (round - 1) * net.settings.roundMs - bursts[0][0].startMs;
  for (const burst of bursts) deliver(net, node, resent(burst, delayMs));
}

test("a burst on the air ends in the HMAC of the rest and the fingerprint", async () => {
  const net = await overheard(KEYED);
  net.runThrough(20);
  const key = Buffer.from(net.boards[0].storage.read(KeyFile.Name, 4), "latin1");
  const fingerprint = Int32Array.of(net.settings.fingerprint);
  expect(net.bursts.length).toBeGreaterThan(30);
  for (const bytes of net.bursts.map(bytesOf)) {
    const hmac = createHmac("sha256", key).update(bytes.subarray(0, -4)).update(fingerprint);
    expect([...bytes.subarray(-4)]).toEqual([...hmac.digest().subarray(0, 4)]);
  }
});

test.each([
  ["none", undefined],
  ["half a key", KeyFile.Start + "k".repeat(16)],
  ["a key of another format", "RLK2" + "k".repeat(32)],
])("a board that holds %s does not start, and sends nothing", async (_, file) => {
  const net = await overheard(KEYED);
  net.boards[0].storage.erase(KeyFile.Name);
  if (file) net.boards[0].storage.write(KeyFile.Name, file);
  expect(() => net.runThrough(10)).toThrow("the network's key is missing or damaged");
  expect(net.bursts).toEqual([]);
});

test("a node with another key is a stranger to the rest", async () => {
  const net = await network({ nodes: 3, algorithm: "quorum", ...KEYED });
  net.boards[2].storage.write(KeyFile.Name, KeyFile.Start + "k".repeat(32));
  net.runThrough(100);
  expect(net.nodes.map(({ sync }) => sync.reference)).toEqual([0, 0, 2]);
  expect(net.nodes[2].counters.forged).toBeGreaterThan(20);
  expect(net.told[0].at(-1)).toMatch(/^[12]@/);
  expect(net.told[2]).toEqual([]);
});

describe.each(ALGORITHMS)("under %s", (algorithm) => {
  const open = { algorithm, instanceRounds: 24 };
  const fields = { ...open, ...KEYED };
  /** Each instance has a value of its own, so that an old decision shows. */
  const application = { propose: (instance) => instance % 256 };
  const from = (net, sender) => net.bursts.filter(([packet]) => packet.from === sender);

  test("frames with any one bit changed are counted, and are as if they had been lost", async () => {
    /** From round 30 on, node 1 hears only what `spoil` leaves of each frame. */
    const run = async (spoil) => {
      const net = await network({ nodes: 3, ...fields }, { jitterMs: 0 });
      const { radio } = net.boards[1];
      const arrive = radio.arrive.bind(radio);
      net.atRound(30, () => (radio.arrive = (packet) => spoil(packet, net.settings, arrive)));
      net.runThrough(330);
      const { sync, counters } = net.nodes[1];
      const { reference, round, startMs } = sync;
      return { state: [reference, round, startMs, net.told[1]], counters };
    };
    let bit = 0;
    const lost = await run(() => {});
    const spoilt = await run((packet, settings, arrive) => {
      const bytes = packet.bytes.slice();
      bytes[(++bit >> 3) % bytes.length] ^= 1 << (bit & 7);
      arrive({ ...packet, bytes: bit & 256 ? sealed(bytes, settings) : bytes });
    });
    expect(spoilt.state).toEqual(lost.state);
    // Of 600. With no news its clock drifts off, and the rest come while it sends or computes.
    expect(spoilt.counters.forged).toBeGreaterThan(250);
    expect(spoilt.counters.otherRound).toBe(lost.counters.otherRound);
  });

  test("a recording moves no running node, nor one that has lost the others", async () => {
    for (const partitions of [[], [{ from: 150, to: 1000, nodes: [1] }]]) {
      const net = await overheard(fields, { application, partitions });
      net.runThrough(100);
      // At any one phase, the radio may be asleep or sending.
      for (const round of [160.1, 160.4, 160.7]) playBack(net, 1, from(net, 0), round);
      for (let round = 101, last = 0; round < 270; round++) {
        net.runThrough(round);
        expect(net.nodes[1].sync.round).toBeGreaterThanOrEqual(last);
        last = net.nodes[1].sync.round;
      }
      expect(net.nodes[1].counters.otherRound).toBeGreaterThan(20);
      expect(net.onlooker.ledger.figures(270).repeatedParts).toBe(0);
      const instances = net.told[1].map((entry) => Number(entry.split("@")[1]));
      expect(instances).toEqual([...new Set(instances)].sort((a, b) => a - b));
    }
  });

  test("a node that boots into a recording takes the live network, and nothing old", async () => {
    for (const start of [198.2, 200.5, 201.9, 203.3]) {
      const reboots = [{ from: 150, to: 200, nodes: [1] }];
      const net = await overheard(fields, { application, reboots });
      net.runThrough(100);
      playBack(net, 1, from(net, 0).slice(25), start);
      net.runThrough(190);
      const present = Number(net.told[0].at(-1).split("@")[1]);
      const before = net.told[1].length;
      net.runThrough(280);
      const since = net.told[1].slice(before);
      expect(since.at(-1)).toBe(net.told[0].at(-1));
      for (const entry of since) expect(+entry.split("@")[1]).toBeGreaterThanOrEqual(present);
    }
  });

  test("booted out of range, it believes a recording only of its last lease, until it is back", async () => {
    const hearing = async (leaseSeconds) => {
      const reboots = [{ from: 400, to: 401, nodes: [1] }];
      const partitions = [{ from: 400, to: 460, nodes: [1] }];
      const net = await overheard(
        { ...fields, leaseSeconds },
        { application, reboots, partitions },
      );
      net.runThrough(100);
      playBack(net, 1, from(net, 0).slice(25, 75), 402.4);
      net.runThrough(430);
      const round = net.nodes[1].sync.round;
      net.runThrough(560);
      expect(net.told[1].at(-1)).toBe(net.told[0].at(-1));
      const { repeatedParts } = net.onlooker.ledger.figures(560);
      return { believed: round < 100, repeatedParts };
    };
    expect(await hearing(86_400)).toMatchObject({ believed: true });
    expect(await hearing(10)).toMatchObject({ believed: false, repeatedParts: 0 });
  });

  test("the intruder makes an open network decide what nobody proposed, and not a keyed one", async () => {
    const runs = async (its, seeds) => {
      const config = await configFrom({ board: "mdbt42q", nodes: 4, valueBytes: 2, ...its });
      const results = await Promise.all(
        seeds.map((seed) => simulateTimed(config, { seed, rounds: 300, intruder: true })),
      );
      return (read) => results.reduce((sum, result) => sum + read(result), 0);
    };
    const exposed = await runs(open, [1]);
    expect(exposed((run) => run.invalidDecisions)).toBeGreaterThan(0);
    const total = await runs(fields, [1, 2, 3, 4]);
    expect(total((run) => run.invalidDecisions + run.disagreements + run.revivedValues)).toBe(0);
    expect(total((run) => run.counters.forged)).toBeGreaterThan(200);
    expect(total((run) => run.decidedInstances)).toBeGreaterThan(
      0.9 * total((run) => run.instances),
    );
  });
});
