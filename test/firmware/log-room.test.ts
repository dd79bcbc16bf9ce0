/** What a log keeps over half a year. */
import { expect, test } from "vitest";
import { formatLine } from "../../firmware/log/lines.js";
import { createLog } from "../../firmware/log/node-log.js";
import { checksumOf } from "../../host/device/console/lines.js";
import { parseStoredLog } from "../../host/device/logs/stored-log.js";
import { VirtualStorage } from "../../host/harness/models/storage.js";

const DAY = 86_400;

/** A board's 12 kB log. `live` has it meet and decide every 20 minutes, until that day. */
function board(onDemand = true) {
  const storage = new VirtualStorage(1 << 16);
  let [seconds, instance] = [0, 0];
  const globals = { getTime: () => seconds, require: () => storage, E: { CRC32: checksumOf } };
  const describe = () => formatLine(checksumOf, ["s", 0, 1, 0, 3, 2, 0, 300, 0, 0, "a,b,c"]);
  const made = {
    boot() {
      const [handle, settings] = [{ describe }, { onDemand, nodeCount: 3 }];
      made.log = createLog({ settings, self: 0, board: globals, handle, logBytes: 12 * 1024 });
      handle.keepLog(true);
    },
    live(untilDay, valueOn, each = () => {}) {
      for (; seconds < untilDay * DAY; seconds += 1200) {
        each();
        made.log.round(0, 3 * seconds, 7);
        made.log.outcome(0, 3 * seconds, ++instance, valueOn(seconds / DAY));
      }
    },
    kept: (kind) =>
      parseStoredLog(Buffer.from(storage.read("rootlock.log"), "latin1"))
        .sections.flatMap(({ entries }) => entries)
        .filter((entry) => entry.kind === kind),
    faults: () => made.kept("fault").map(({ message }) => message),
  };
  made.boot();
  return made;
}

test("170 changes are kept in full, however often the value is decided, and so is a late fault", () => {
  const { live, log, kept, faults } = board();
  live(183, (day) => Math.floor((170 * day) / 183));
  log.fault("nRF24 was reset");
  expect(new Set(kept("decision").map(({ value }) => value)).size).toBe(170);
  expect(faults()).toEqual(["nRF24 was reset"]);
});

test("floods of values and of faults are thinned out, and last for half a year", () => {
  const { live, log, kept, faults } = board();
  let count = 0;
  live(
    183,
    () => count,
    () => log.fault(`propose: sensor error ${++count}`),
  );
  const dayOf = (number) => (number * 1200) / DAY;
  expect(dayOf(kept("decision").at(-1).value)).toBeGreaterThan(175);
  expect(dayOf(parseInt(faults().at(-1).slice(22)))).toBeGreaterThan(173);
});

test("a board that reboots with one fault for ever still has room for another", () => {
  const node = board();
  const reboot = () => (node.boot(), node.log.fault("nRF24 does not answer"));
  node.live(30, () => 7, reboot);
  node.log.fault("decided: no vent");
  expect(node.faults().at(-1)).toBe("decided: no vent");
});

test("under the paper's algorithms, rounds leave room for faults", () => {
  const { live, log, kept, faults } = board(false);
  live(10, () => 7);
  log.fault("nRF24 was reset");
  expect(kept("heard").length).toBeGreaterThan(200);
  expect(faults()).toEqual(["nRF24 was reset"]);
});
