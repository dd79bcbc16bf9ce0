/** The marks, the tag and the clock on the real interpreter, with its own Storage, crypto and timers. */
import { createHmac } from "node:crypto";
import { expect } from "vitest";
import { bundleScript } from "../../host/bundle/bundle.js";
import { runOnInterpreter } from "../../host/harness/replay/interpreter.js";
import { packageFile } from "../../host/package.js";
import { testOnEspruino } from "../support/cli.js";

async function run(name, file, script) {
  const imports = { [`{ ${name} }`]: packageFile("firmware", file) };
  return runOnInterpreter((await bundleScript(name, imports, `export default ${name};`)) + script);
}

testOnEspruino("40 marks fill a file twice, and pass over a torn one", async () => {
  const script = `
    var storage = require("Storage");
    var load = () => loadMarks({ leaseRounds: 1 }, { storage, crc32: E.CRC32, nowMs: () => 0, fault: emit });
    for (var marks = load(), number = 0; number < 40; number++) marks.raise(number & 1, number);
    emit([load().atBoot, storage.getStats().fileCount, storage.getStats().trashCount]);
    storage.write("rootlock.lease", "torn", 4 + 8 * 20 + 4);
    load().raise(0, 4000000000);
    emit([load().atBoot, storage.getStats().trashCount]);`;
  expect(await run("loadMarks", "instances/marks.ts", script)).toEqual([
    [[39, 40], 1, 2],
    [[4_000_000_001, 40], 2],
  ]);
});

testOnEspruino("the tag is the start of Node's HMAC", async () => {
  const key = Buffer.alloc(32).map((_, at) => 255 - 8 * at);
  const message = Buffer.alloc(28).map((_, at) => 9 * at);
  const script = `emit(createTag(require("crypto").SHA256, atob("${key.toString("base64")}"), 28, -5)(
    new Uint8Array([${message.join()}])));`;
  const hmac = createHmac("sha256", key).update(message).update(Int32Array.of(-5));
  expect(await run("createTag", "key/tag.ts", script)).toEqual([hmac.digest().readInt32LE()]);
});

testOnEspruino("the timer outlasts clearTimeout(), and its loss is reported", async () => {
  const script = `
    var clock = createClock(global, { patrolMs: 20 });
    clock.onCleared = emit;
    clock.onSet = () => emit("set");
    clock.onLost = (why) => { emit(why); clock.stop(); emit("end"); };
    clock.wakeAt(clock.nowMs() + 5, () => { throw "no memory"; });
    setTimeout(() => emit("not cleared"), 1);
    clearTimeout();
    setTime(getTime());`;
  expect(await run("createClock", "board/clock.ts", script)).toEqual([
    "the application cleared all timers",
    "set",
    "end",
    "the node's timer was lost: no memory",
  ]);
});
