import zlib from "node:zlib";
import { createQuorum } from "../../firmware/consensus/quorum.js";
import { createDemand } from "../../firmware/instances/demand.js";
import { loadMarks } from "../../firmware/instances/marks.js";
import { VirtualStorage } from "../../host/harness/models/storage.js";

export const crc32 = (data) => zlib.crc32(Buffer.from(data, "latin1"));

/** After a boot, the first mark is this far above the first instance that the node enters. */
export const FIRST_LEASE = 4;

/**
 * `quorum` on demand in lock step, with no radio and no clock. Each node has `told`, as
 * "value@instance", and `asked`, the instances for which `propose` was called. That returns
 * `opinion`, or what `opinion` returns.
 */
export function demandNetwork(nodeCount, fields = {}) {
  const settings = {
    nodeCount,
    valueBytes: 1,
    onDemand: true,
    instanceRounds: 0,
    wakeRounds: 0,
    leaseRounds: 640,
    roundMs: 200,
    ...fields,
  };
  const nodes = Array.from({ length: nodeCount }, (_, id) => ({
    id,
    storage: new VirtualStorage(),
  }));

  function boot(id) {
    const node = Object.assign(nodes[id], { opinion: null, link: {} });
    Object.assign(node, { told: [], asked: [], faults: [], logged: [] });
    const fault = (message) => node.faults.push(message);
    node.user = createDemand({
      settings,
      self: id,
      createConsensus: (...given) => (node.quorum = createQuorum(...given)),
      marks: loadMarks(settings, { storage: node.storage, crc32, nowMs: () => 0, fault }),
      link: node.link,
      crc32,
      fault,
      application: {
        propose(instance) {
          node.asked.push(instance);
          return typeof node.opinion === "function" ? node.opinion(instance) : node.opinion;
        },
        decided(value, instance) {
          node.told.push(`${value}@${instance}`);
          node.onDecided?.(value);
        },
      },
      log: {
        round: (...row) => node.logged.push(["round", ...row]),
        outcome: (...row) => node.logged.push(["outcome", ...row]),
      },
    });
    const head = new Uint32Array(node.user.outbox.buffer, 0, 2);
    node.known = () => head[0];
    node.open = () => head[1];
  }

  const net = Object.assign(lockStep(nodes), {
    boot,
    /** The node's application asks for an instance, and from now on proposes `value`. */
    request(id, value) {
      nodes[id].opinion = value;
      nodes[id].link.requested = true;
    },
    told: () => nodes.map(({ told }) => told.join(" ")),
    opens: () => nodes.map(({ open }) => open()),
  });
  nodes.forEach(({ id }) => boot(id));
  return net;
}

/** Plays rounds for nodes that each have an `id` and a `user`. */
export function lockStep(nodes) {
  const net = {
    nodes,
    round: 0,
    deliver(id, message) {
      nodes[id].user.inbox.set(message);
      nodes[id].user.onMessage();
    },
    /** Begins a round, and returns its messages. */
    begin() {
      net.round++;
      return nodes.map(({ user }) => (user.beginRound(0, net.round), user.outbox.slice()));
    },
    /** Rounds in which `hears(src, dst)`. */
    run(rounds, hears = () => true) {
      while (rounds--) {
        const messages = net.begin();
        for (const { id, user } of nodes) {
          const senders = [...nodes.keys()].filter((src) => src !== id && hears(src, id));
          for (const src of senders) net.deliver(id, messages[src]);
          user.endRound(senders.reduce((set, src) => set | (1 << src), 1 << id));
        }
      }
    },
    /** Rounds in which the nodes of each group hear each other, and nobody else hears anything. */
    among: (rounds, ...groups) =>
      net.run(rounds, (src, dst) => groups.some((one) => one.includes(src) && one.includes(dst))),
  };
  return net;
}
