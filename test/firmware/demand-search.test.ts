/** A seeded search of the rules for instances on demand: loss, partitions, reboots and old messages. */
import { expect, test } from "vitest";
import { randomBelow, randomOrder, seededRandom } from "../../host/model/random.js";
import { demandNetwork } from "../support/demand.js";

const RUNS = Number(process.env.ROOTLOCK_SEARCH_RUNS ?? 200);
const ROUNDS = 120;
const CALM_ROUNDS = 8;

/**
 * Every proposal is a new value, so one that is decided twice has been carried. If `reminded`, a
 * node that reboots hears the newest decision in its first round.
 */
function search(seed, { rebootChance, reminded }) {
  const random = seededRandom(seed);
  const nodeCount = 2 + randomBelow(random, 5);
  const net = demandNetwork(nodeCount, { valueBytes: 2 });
  const loss = 0.6 * random();
  const unused = randomOrder(random, 400);
  const [proposed, entered, sent, boots] = [new Set(), new Set(), [], []];
  const faults = [];
  const propose = (always) => () => {
    if (!always && random() < 0.7) return null;
    proposed.add(unused.at(-1));
    return unused.pop();
  };
  const before = net.nodes.map(() => 0);
  let side = net.nodes.map(() => 0);

  for (let round = 0; round < ROUNDS; round++) {
    if (random() < 0.1) side = side.map(() => randomBelow(random, 1 + randomBelow(random, 3)));
    for (const node of net.nodes) {
      if (random() < rebootChance) {
        const best = net.nodes.reduce((a, b) => (b.known() > a.known() ? b : a));
        const reminder = best.user.outbox.slice();
        boots.push(node.told);
        net.boot(node.id);
        if (reminded) net.deliver(node.id, reminder);
        before[node.id] = 0;
      }
      if (!node.link.requested) node.opinion = propose(false);
      if (random() < 0.04) net.request(node.id, propose(true));
    }
    const messages = net.begin();
    sent.push(...messages);
    for (const { id, user, open } of net.nodes) {
      if (open() && open() !== before[id] && entered.has(`${id} ${open()}`))
        faults.push(`node ${id} entered ${open()} twice`);
      entered.add(`${id} ${(before[id] = open())}`);
      const heard = messages.filter(
        (_, src) => src !== id && side[src] === side[id] && random() >= loss,
      );
      if (random() < 0.05) heard.push(sent[randomBelow(random, sent.length)]);
      for (const at of randomOrder(random, heard.length)) net.deliver(id, heard[at]);
      // After a jump of the clock, a round begins with the last one not ended.
      if (random() >= 0.02) user.endRound(1);
    }
  }
  for (const node of net.nodes) node.link.requested = false;
  net.run(CALM_ROUNDS);
  if (net.opens().some(Boolean) || new Set(net.nodes.map(({ known }) => known())).size > 1)
    faults.push("not settled");

  const values = new Map();
  for (const told of [...boots, ...net.nodes.map((node) => node.told)]) {
    let last = 0;
    for (const [value, instance] of told.map((one) => one.split("@").map(Number))) {
      if (instance <= last) faults.push(`told of ${instance} after ${last}`);
      if (!proposed.has(value)) faults.push(`nobody proposed ${value}`);
      if ((values.get(instance) ?? value) !== value) faults.push(`${instance} has two values`);
      values.set((last = instance), value);
    }
  }
  const history = [...values].sort(([a], [b]) => a - b).map(([, value]) => value);
  const changes = history.filter((value, at) => value !== history[at - 1]);
  const revived = changes.length - new Set(changes).size;
  return {
    faults: faults.map((fault) => `seed ${seed}: ${fault}`),
    decisions: values.size,
    revived,
  };
}

function searchAll(options) {
  const all = Array.from({ length: RUNS }, (_, at) => search(at + 1, options));
  const total = (name) => all.reduce((sum, one) => sum + one[name], 0);
  expect(all.flatMap((one) => one.faults)).toEqual([]);
  expect(total("decisions")).toBeGreaterThan(5 * RUNS);
  return total("revived");
}

test("with no reboot, each number has one proposed value, and none comes back", () => {
  expect(searchAll({ rebootChance: 0 })).toBe(0);
});

test("the same with reboots, if a node hears the newest decision as it boots", () => {
  expect(searchAll({ rebootChance: 0.02, reminded: true })).toBe(0);
});

test("whatever a node hears as it boots, each number has one proposed value", () => {
  searchAll({ rebootChance: 0.02 });
});
