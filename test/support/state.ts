import { createQuorum } from "../../firmware/consensus/quorum.js";
import { retireCommand, setCommand } from "../../firmware/state/layout.js";
import { createState } from "../../firmware/state/state.js";
import { VirtualStorage } from "../../host/harness/models/storage.js";
import { namedValuesRule } from "../../host/project/named-values.js";
import { foundingFiles, STATE_FILES, stateLayoutOf } from "../../host/project/stored-state.js";
import { crc32, lockStep } from "./demand.js";

export const EXPIRY_ROUNDS = 50;

export function shapeOf(nodeCount, state = { x: { min: 0, max: 9 }, y: { min: 0, max: 999 } }) {
  return { nodeCount, founding: 0, state: namedValuesRule("state", state) };
}

export function putFiles(storage, files) {
  for (const name of STATE_FILES) storage.erase(name);
  for (const [name, text] of Object.entries(files)) storage.write(name, text);
}

export const filesOn = (storage) =>
  Object.fromEntries(STATE_FILES.map((name) => [name, storage.read(name)]));

/**
 * `state` in lock step, with no radio and no clock. Seats that are not `members` have blank boards.
 * Each node has `shown`, the records of this boot, and `answers`, as "what:yes" or "what:no".
 */
export function stateNetwork(nodeCount, { members = 2 ** nodeCount - 1, fields, ...more } = {}) {
  const nodes = Array.from({ length: nodeCount }, (_, id) => ({
    id,
    storage: new VirtualStorage(),
  }));
  let nonces = 0;

  function boot(id) {
    const node = Object.assign(nodes[id], { shown: [], answers: [], faults: [], logged: [] });
    const timing = { wakeRounds: 0, expiryRounds: EXPIRY_ROUNDS, ...more };
    const parts = {
      settings: { nodeCount, valueBytes: 4, ...stateLayoutOf(net.shape), ...timing },
      self: id,
      createConsensus: (...given) => (node.quorum = createQuorum(...given)),
      link: (node.link = { ...net.link }),
      crc32,
      fault: (message) => node.faults.push(message),
      log: {
        round: (...row) => node.logged.push(row),
        record: (reference, round, record) => {
          node.shown.push({ reference, round, ...record });
          net.onRecord?.(id, record);
        },
      },
    };
    const E = { hwRand: () => nonces++ };
    const board = {
      require: (name) => ({ Storage: node.storage })[name],
      getSerial: () => "",
      getTime: () => 0,
      E,
    };
    node.user = createState(parts, board);
  }

  function ask(id, what, command) {
    const { user, answers } = nodes[id];
    user.offer(command, (yes) => answers.push(`${what}:${yes ? "yes" : "no"}`));
  }

  const net = Object.assign(lockStep(nodes), {
    shape: shapeOf(nodeCount, fields),
    boot,
    set(id, name, step) {
      const field = net.shape.state.findIndex((one) => one.name === name);
      ask(id, `${name}=${step}`, setCommand(field, step));
    },
    retire: (id, seat) => ask(id, `-${seat}`, retireCommand(seat)),
    replace(id) {
      nodes[id].storage = new VirtualStorage();
      boot(id);
    },
    /** Each node's record, as "version:steps". */
    records: () =>
      nodes.map(({ user }) => user.heldRecord()).map((its) => `${its.version}:${its.steps}`),
  });
  for (const { id, storage } of nodes) {
    if ((members >> id) & 1) putFiles(storage, foundingFiles(net.shape, members).files);
    storage.writes = 0;
    boot(id);
  }
  return net;
}
