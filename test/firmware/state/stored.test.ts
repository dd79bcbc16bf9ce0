/** The journal under a loss of power, and the host's reading and carrying of it. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openJournal } from "../../../firmware/board/journal.js";
import { setCommand } from "../../../firmware/state/layout.js";
import { VirtualStorage } from "../../../host/harness/models/storage.js";
import { blankFiles, carriedFiles, FIELDS_FILE } from "../../../host/project/stored-state.js";
import {
  foundingFiles,
  readStoredState,
  stateRoomBytes,
} from "../../../host/project/stored-state.js";
import { ROOT } from "../../support/cli.js";
import { crc32 } from "../../support/demand.js";
import { filesOn, putFiles, shapeOf, stateNetwork } from "../../support/state.js";

const open = (storage, stamp = 5) =>
  openJournal({ storage, crc32, name: "j", entryBytes: 4, stamp }, expect.fail);
const entryOf = (number) => Uint8Array.of(number, 0, 0, 0);

function journalOf(count) {
  const storage = new VirtualStorage();
  const journal = open(storage);
  for (let number = 1; number <= count; number++) journal.write(entryOf(number));
  return storage;
}

test.each([5, 16, 21])(
  "a compaction that loses any run of bytes of %i entries never gives an older one",
  (count) => {
    const [name] = journalOf(count).list();
    const whole = Buffer.from(journalOf(count).read(name), "latin1");
    const found = new Set();
    for (let from = 0; from < whole.length; from++)
      // Pages that it had yet to erase are still there.
      for (let to = whole.length; to > from; to -= 4) {
        const storage = new VirtualStorage();
        storage.write(name, Buffer.from(whole).fill(255, from, to));
        found.add(open(storage).entry?.[0]);
      }
    expect([...found].sort()).toEqual([count, undefined]);
  },
);

test("of two entries that a cut has left, the one that was not taken never comes back", () => {
  const storage = journalOf(1);
  const { write } = storage;
  storage.write = (name, data, ...rest) =>
    typeof data === "string" || write.call(storage, name, data, ...rest);
  openJournal({ storage, crc32, name: "j", entryBytes: 4, stamp: 5 }, () => {}).write(entryOf(2));
  delete storage.write;
  expect(open(storage).entry[0]).toBe(2);
  storage.write("j", storage.read("j", 0, 16));
  expect(open(storage).entry).toBeUndefined();
});

test("entries of another stamp are not read, and go with the first write", () => {
  const storage = journalOf(20);
  const journal = open(storage, 6);
  expect(journal.entry).toBeUndefined();
  journal.write(entryOf(1));
  expect([open(storage, 6).entry[0], open(storage).entry]).toEqual([1, undefined]);
});

const levelOf = (net, id) => net.nodes[id].quorum.level();

test("a node that stands still writes nothing, and one that changes its value at a level writes that", () => {
  const net = stateNetwork(7);
  net.set(0, "x", 1);
  net.set(4, "x", 2);
  const hear = (to, ...from) => net.run(1, (src, dst) => dst === to && from.includes(src));
  for (const id of [1, 2, 3]) hear(id, 0);
  hear(0, 1, 2, 3);
  hear(4, 1, 2, 3);
  const { writes } = net.nodes[0].storage;
  net.among(5);
  expect([levelOf(net, 0), net.nodes[0].storage.writes]).toEqual([1, writes]);
  hear(0, 4);
  net.boot(0);
  expect(net.nodes[0].quorum.status()).toMatchObject({
    proposal: setCommand(0, 2) | 4,
    standing: { level: 1, rival: 1 },
  });
});

test("a record that is heard opens no instance, and a command for no field writes no byte", () => {
  const net = stateNetwork(9, { members: 0b111, fields: { x: false } });
  net.nodes[0].user.offer(setCommand(1, 255));
  net.among(6, [0, 1]);
  net.among(1, [0, 2]);
  expect([net.records()[2], levelOf(net, 2), net.nodes[2].user.outbox[9]]).toEqual(["1:0", 0, 0]);
});

test("a round that is cut short neither drops nor answers a command that waits", () => {
  const net = stateNetwork(1);
  for (const step of [1, 2]) {
    net.set(0, "x", step);
    net.nodes[0].user.giveUp();
    net.run(4);
  }
  expect([net.records(), net.nodes[0].answers]).toEqual([["2:2,0"], ["x=1:yes", "x=2:yes"]]);
});

test("the room that build keeps for state is enough for any number of changes", () => {
  const net = stateNetwork(1, { fields: GREENHOUSE });
  const files = filesOn(net.nodes[0].storage);
  net.nodes[0].storage = new VirtualStorage(stateRoomBytes(net.shape) + 64);
  putFiles(net.nodes[0].storage, JSON.parse(JSON.stringify(files)));
  net.boot(0);
  for (let change = 0; change < 30; change++) {
    net.set(0, "setpoint", change);
    net.run(3);
  }
  expect([net.records(), net.nodes[0].faults]).toEqual([["30:0,0,29"], []]);
});

const GREENHOUSE = {
  alarm: false,
  vent: ["auto", "open", "zü"],
  setpoint: { min: 5, max: 35, step: 0.1, initial: 20, unit: "°C" },
};

test("state of version 1 opens whole, on the host and on a board", () => {
  const files = JSON.parse(readFileSync(join(ROOT, "test/fixtures/state-v1.json"), "utf8"));
  const net = stateNetwork(3, { fields: GREENHOUSE });
  putFiles(net.nodes[0].storage, files);
  net.boot(0);
  const record = { version: 6, members: 0b011, blank: false, steps: [1, 2, 263] };
  expect(net.nodes[0].user.heldRecord()).toMatchObject(record);
  expect(readStoredState(files)).toMatchObject({ seats: 3, fields: net.shape.state, record });
  expect(carriedFiles(net.shape, files)).toBeUndefined();
});

/** Flashes every board of a network with other fields, and returns what the first lost. */
function edit(net, fields) {
  net.shape = shapeOf(net.nodes.length, fields);
  return net.nodes.map(({ id, storage }) => {
    const { files, lost } = carriedFiles(net.shape, filesOn(storage));
    putFiles(storage, files);
    net.boot(id);
    return lost;
  })[0];
}

test("values carry over by name, and those that cannot are named", () => {
  const net = stateNetwork(3, { fields: { ...GREENHOUSE, fan: false, level: { min: 0, max: 9 } } });
  for (const [name, step] of Object.entries({ vent: 1, setpoint: 165, fan: 1, level: 9 }))
    net.set(0, name, step);
  net.run(20);
  const setpoint = { min: 0, max: 30, step: 0.5 };
  const lost = edit(net, {
    level: { min: 1, max: 5 },
    setpoint,
    lamp: true,
    vent: ["shut", "auto", "open"],
  });
  expect(net.records()).toEqual(Array(3).fill("4:0,43,1,2"));
  expect(lost).toEqual([
    "alarm is no longer in state; it was false",
    "fan is no longer in state; it was true",
    "level can no longer be 9, and becomes 1",
  ]);
});

test.each([
  [{ z: false, y: { min: 5, max: 9 } }, "1:0,2"],
  [{ z: false }, "1:0"],
])("a change that only one node has decided comes out the same under %j", (fields, record) => {
  const net = stateNetwork(3);
  net.set(0, "y", 7);
  net.among(3, [0, 1]);
  expect(net.records()).toEqual(["0:0,0", "1:0,7", "0:0,0"]);
  edit(net, fields);
  net.among(6, [0, 2]);
  expect(net.records()).toEqual(Array(3).fill(record));
});

test("seats can be added, and taken away only if no member has them", () => {
  const { files } = foundingFiles(shapeOf(8), 0b1000_0011, { x: 3 });
  const grown = carriedFiles(shapeOf(20), files).files;
  expect(readStoredState(grown).record).toMatchObject({ members: 0b1000_0011, steps: [3, 0] });
  expect(() => carriedFiles(shapeOf(7), grown)).toThrow("seat 7 is a member");
});

test.each([{ founding: 1 }, { identity: "another" }])("a board is blank under %j", (other) => {
  const net = stateNetwork(1);
  net.shape = { ...net.shape, ...other };
  expect(carriedFiles(net.shape, filesOn(net.nodes[0].storage)).files).toEqual(
    blankFiles(net.shape),
  );
  net.boot(0);
  expect(net.nodes[0].user.heldRecord()).toMatchObject({ version: -1, blank: true });
});

test("damaged files read as none, and those of a later release are refused", () => {
  const { files } = foundingFiles(shapeOf(3), 7);
  for (const text of [undefined, "", "null", "{}", files[FIELDS_FILE].slice(0, -9)])
    expect(readStoredState({ ...files, [FIELDS_FILE]: text })).toBeUndefined();
  const cut = { ...files, "rootlock.state": files["rootlock.state"].slice(0, -1) };
  expect(readStoredState(cut).record).toBeUndefined();
  const later = { [FIELDS_FILE]: '{"version":2,"more":1}' };
  expect(() => readStoredState(later)).toThrow("newer Rootlock");
});
