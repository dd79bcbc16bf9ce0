import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { buildFirmware } from "../../../host/bundle/build.js";
import { command } from "../../../host/device/console/commands.js";
import { loadConfig } from "../../../host/project/config.js";
import { BoardConsole } from "../../../host/device/console/console.js";
import { flash } from "../../../host/device/flash/flash.js";
import { checksumOf } from "../../../host/device/console/lines.js";
import { openPort } from "../../../host/device/console/ports.js";
import { updateJsonFile } from "../../../host/project/schema/json-file.js";
import { flashText } from "../../../host/report/text/boards.js";
import { seededRandom } from "../../../host/model/random.js";
import { ask, cable, device, noise, project, site, until } from "../../support/boards.js";

vi.mock("../../../host/bundle/build.js", async (original) =>
  (await import("../../support/build-once.js")).buildingOnce(original),
);

vi.setConfig({ maxConcurrency: 20 });

let code;
beforeAll(async () => void ({ code } = await buildFirmware(await loadConfig(await project()))));

const flashOne = async (config, port, options = {}) =>
  (await flash({ config, ports: [port], ...options })).boards[0];
const failure = (pattern) => ({ ok: false, error: expect.stringMatching(pattern) });
const isRunning = (port) => ask(port, "!!(global.rootlock&&rootlock.node)");
const programOn = (port) => ask(port, 's.read("rootlock.js")');

describe.concurrent("roster ids", () => {
  test("stay with their boards, in whatever order the ports come", async () => {
    const { config, ports } = await site();
    const stages = new Set();
    const first = await flash({ config, ports, onProgress: ({ stage }) => stages.add(stage) });
    expect(first).toMatchObject({ ok: true, warnings: [], bundleBytes: code.length });
    expect(first.boards[2]).toMatchObject({ id: 2, board: "MDBT42Q", version: "2v29" });
    expect([...stages]).toEqual([
      "connecting",
      "stopping",
      "uploading",
      "verifying",
      "starting",
      "done",
    ]);
    // Another computer, with no record of the first flash.
    const second = await flash({ config: await project(), ports: ports.toReversed() });
    expect(second.boards.map(({ id }) => id)).toEqual([2, 1, 0]);
  });

  test("differ between boards that are flashed one at a time", async () => {
    const { config, ports } = await site();
    expect(await flashOne(config, ports[2])).toMatchObject({ ok: true, id: 0 });
    expect(await flashOne(config, ports[0])).toMatchObject({ ok: true, id: 1 });
    expect(await flashOne(config, ports[0], { as: ["2"] })).toMatchObject({ ok: true, id: 2 });
    expect(await flashOne(config, ports[1])).toMatchObject({ ok: true, id: 1 });
  });
});

test("a name that is deleted from the middle passes to no other board, unless asked for", async () => {
  const { config, ports } = await site();
  await flash({ config, ports });
  await updateJsonFile(join(config, "rootlock.json"), { nodes: ["0", "2", "new"] });
  const { boards } = await flash({ config, ports });
  expect(boards).toMatchObject([
    { ok: true, node: "0", id: 0, formerNode: null },
    failure(/it is node 1, which rootlock.json does not have; .* --as new$/),
    { ok: true, node: "2", id: 1, formerNode: null },
  ]);
  const renamed = await flash({ config, ports: [ports[1]], as: ["new"] });
  expect(renamed.warnings).toEqual([]);
  expect(flashText(renamed)[1]).toMatch(/node new, which was 1, is running/);
});

describe.concurrent("what is on the board already", () => {
  test("another program is left running unless --force", async () => {
    const { config, ports } = await site();
    await ask(ports[0], 's.write(".bootcde","var mine=7"),s.write("notes","x"),load()');
    expect(await flashOne(config, ports[0])).toMatchObject(failure(/another program.*--force/));
    expect(await ask(ports[0], "[mine,s.list()]")).toEqual([7, [".bootcde", "notes"]]);
    expect(await flashOne(config, ports[0], { force: true })).toMatchObject({ ok: true });
    expect(await ask(ports[0], 's.read("notes")')).toBe("x");
  });

  test("the log outlasts a flash unless --erase-log", async () => {
    const { config, ports } = await site({}, { speed: 50 });
    const [port] = ports;
    const head = () => ask(port, 'btoa(s.read("rootlock.log",0,96))');
    await flashOne(config, port);
    await until(
      async () =>
        !Buffer.from(await head(), "base64")
          .subarray(-12)
          .includes(0xff),
    );
    const before = await head();
    await flashOne(config, port);
    expect(await head()).toBe(before);
    await flashOne(config, port, { eraseLog: true });
    expect(await head()).not.toBe(before);
  });

  test("full Storage is named before anything is erased", async () => {
    const { config, ports } = await site();
    await ask(ports[0], 's.write("photo","x",0,30000),s.write(".bootcde","var mine")');
    expect(await flashOne(config, ports[0], { force: true })).toMatchObject(
      failure(/Storage is full/),
    );
    expect(await ask(ports[0], "s.list()")).toEqual(["photo", ".bootcde"]);
  });

  test("a board that prints without pause is stopped and flashed", async () => {
    const { config, ports } = await site();
    await ask(ports[0], 'setInterval(()=>print("RL= [1,[1,0]] 0 chatter chatter"),1)');
    expect(await flashOne(config, ports[0])).toMatchObject({ ok: true });
  });
});

describe.concurrent("a bad line", () => {
  test("a slow board's small input buffer gets gentler writes", async () => {
    const { ports } = await site();
    const port = await openPort(ports[0]);
    // It holds 40 bytes, and is emptied between two writes.
    const write = port.stream.write.bind(port.stream);
    port.stream.write = (text, encoding) => write(text.slice(0, 40), encoding);
    const board = new BoardConsole(port);
    await board.upload("part", code.slice(0, 1000), () => {}).finally(() => board.close());
    expect(board.retries).toBeGreaterThan(2);
    expect(await ask(ports[0], 's.read("part")')).toBe(code.slice(0, 1000));
  });

  test("dropped and damaged bytes, both ways, cost retries", async () => {
    const { config, ports } = await site();
    const { port } = await cable(ports[0], {
      toBoard: noise(seededRandom(1), 5000),
      toHost: noise(seededRandom(2), 500),
    });
    const board = await flashOne(config, port);
    expect(board).toMatchObject({ ok: true, error: null });
    expect(board.retries).toBeGreaterThan(3);
    expect(await programOn(ports[0])).toBe(code);
  });

  test("a board with no room for long lines gets shorter commands", async () => {
    const { config, ports } = await site();
    let held = 0;
    const toBoard = (text) =>
      text.replace(/[^]/g, (key) => (key === "\n" ? ((held = 0), key) : ++held > 800 ? "" : key));
    const { port } = await cable(ports[0], { toBoard });
    expect(await flashOne(config, port)).toMatchObject({ ok: true });
    expect(await programOn(ports[0])).toBe(code);
  });

  test("a line that damages every long command is named", async () => {
    const { config, ports } = await site();
    const { port } = await cable(ports[0], { toBoard: (text) => text.replace(/atob/g, "atop") });
    expect(await flashOne(config, port)).toMatchObject(failure(/damages too many bytes/));
    expect(await ask(ports[0], 's.read(".bootcde")')).toBeNull();
  });

  test("a cable pulled in mid-upload leaves nothing to run, and the next flash mends it", async () => {
    const { config, ports } = await site();
    await flashOne(config, ports[0]);
    await ask(ports[0], 's.write("rootlock.js","an older bundle")');
    const { port, pull } = await cable(ports[0]);
    const onProgress = ({ share }) => share > 0.5 && pull();
    const result = await flash({ config, ports: [port], onProgress });
    expect(result).toMatchObject({ ok: false, boards: [failure(/disconnected/)] });
    await ask(ports[0], "E.reboot()");
    expect(await ask(ports[0], '[s.read(".bootcde"),typeof rootlock]')).toEqual([
      null,
      "undefined",
    ]);
    expect(await flashOne(config, ports[0])).toMatchObject({ ok: true, id: 0 });
  });

  test("flash that stores other bytes than it is given fails the checksum", async () => {
    const { config, ports } = await site();
    await ask(
      ports[0],
      '(w=>s.write=(f,d,...r)=>w(f,f=="rootlock.js"?d.replace("a","b"):d,...r))(s.write.bind(s))',
    );
    expect(await flashOne(config, ports[0])).toMatchObject(
      failure(/checksum on the board was wrong/),
    );
    expect(await ask(ports[0], 's.read(".bootcde")')).toBeNull();
  });
});

describe.concurrent("what is at the other end", () => {
  test("no such port fails that board alone", async () => {
    const { config, ports } = await site();
    const result = await flash({ config, ports: [join(config, "ttyUSB9"), ports[0]] });
    expect(result).toMatchObject({ ok: false, boards: [failure(/no such port/), { ok: true }] });
    expect(await isRunning(ports[0])).toBe(true);
  });

  test.for([
    ["says nothing", (socket) => socket.resume(), /no answer: this is not an Espruino/],
    ["echoes", (socket) => socket.pipe(socket), /does not answer as Espruino/],
    ["is a modem", (socket) => socket.on("data", () => socket.write("OK\r\n>")), /not Espruino/],
    [
      "wants a password",
      (socket) => socket.on("data", () => socket.write("\npassword>")),
      /password/,
    ],
    ["hangs up", (socket) => socket.end(), /may be busy/],
    [
      "floods",
      (socket) => {
        const timer = setInterval(() => socket.write("$GPGGA,".repeat(200)), 5);
        socket.resume().on("close", () => clearInterval(timer));
      },
      /does not answer as Espruino/,
    ],
  ])("a device that %s", async ([, onSocket, pattern]) => {
    expect(await flashOne(await project(), await device(onSocket))).toMatchObject(failure(pattern));
  });
});

// Bundling holds up the whole process, so this waits for the others.
test("firmware that throws at boot is no success", async () => {
  const { config, ports } = await site();
  const app = join(config, "app.ts");
  writeFileSync(app, `${readFileSync(app, "utf8")}\nJSON.parse("no sensor");`);
  expect(await flashOne(config, ports[0])).toMatchObject(
    failure(/threw at boot: Uncaught SyntaxError/),
  );
});

test.for([
  [{ ports: ["tcp://127.0.0.1"] }, /expected a serial device or tcp:\/\/HOST:PORT/],
  [{ ports: ["a", "a"] }, /names a twice/],
  [{ ports: ["a"], as: ["0", "1"] }, /one name for each port/],
  [{ ports: ["a"], as: ["gate"] }, /no node "gate"/],
  [{ ports: ["a"], baud: 0 }, /--baud must be/],
])("%j is refused", async ([options, pattern]) => {
  await expect(flash({ config: await project(), ...options })).rejects.toThrow(pattern);
});

test("no change to one character of a command makes it run otherwise, or answer otherwise", () => {
  const sent = command("ran.push(1),41+1");
  const outcomes = new Set();
  for (let at = 0; at < sent.text.length; at++)
    for (const other of ["", ..."0c!=,;)"]) {
      const [ran, lines] = [[], []];
      const print = (...values) => lines.push(values.join(" "));
      try {
        const damaged = sent.text.slice(0, at) + other + sent.text.slice(at + 1);
        new Function("E", "print", "ran", damaged)({ CRC32: checksumOf }, print, ran);
      } catch {
        // The board would print "Uncaught", and the command would be sent again.
      }
      const replies = lines.map(sent.read).filter((reply) => reply && reply !== "damaged");
      outcomes.add(JSON.stringify([ran, replies]));
    }
  expect(outcomes).toEqual(new Set(["[[],[]]", '[[1],[{"value":42}]]']));
});
