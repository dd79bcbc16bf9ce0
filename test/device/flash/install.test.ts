/** What `flash` does to Storage, with bundles that only take up room. */
import { describe, expect, test, vi } from "vitest";
import { withStorage } from "../../../host/device/console/commands.js";
import { BoardConsole } from "../../../host/device/console/console.js";
import { LOADERS, storedKey } from "../../../host/device/console/files.js";
import { inspect } from "../../../host/device/console/inspect.js";
import { checkInstallable, install } from "../../../host/device/flash/install.js";
import { atEnd, interpreter, site } from "../../support/boards.js";

const KEPT = ["rootlock.log", "rootlock.marks", "rootlock.marks2"];
const keyOf = (byte) => storedKey(new Uint8Array(32).fill(byte));

/** A board with 40 kB of Storage, of which its log and marks take their share. */
async function usedBoard(port) {
  const board = await BoardConsole.open(port);
  atEnd(() => board.close());
  const ask = (expression) => board.ask(withStorage(expression), 5000);
  await ask('(n=>n>0&&s.write("ballast","x",0,n))(s.getFree()-40960-32)');
  await ask(
    `[12288,508,508].map((n,i)=>s.write(${JSON.stringify(KEPT)}[i],"kept"+i,0,n)),s.write("rootlock.log","last",12284)`,
  );
  // The console is slow, so a bundle's padding is made on the board.
  const upload = board.upload.bind(board);
  board.upload = (file, text, onProgress) =>
    text.length < 1000
      ? upload(file, text, onProgress)
      : ask(`s.write("${file}","${text.slice(0, 100)}",0,${text.length})`).then(() =>
          ask(
            `(x=>{for(let at=100;at<${text.length};at+=20)s.write("${file}",x,at)})("x".repeat(20))`,
          ),
        );
  let compactions = 0;
  board.listen((line) => (compactions += Number(line.includes("Compacting"))));
  async function put(release, more = {}, bytes = 20_480) {
    const code = `function release(){return ${release}}//`.padEnd(bytes, "x");
    const installation = { firmware: { code }, loader: LOADERS.flash, logBytes: 12_288, ...more };
    checkInstallable(await inspect(board), installation);
    return install(board, 1, installation, () => {});
  }
  const kept = () => ask(`${JSON.stringify(KEPT)}.map(f=>E.CRC32(s.read(f)||""))`);
  return { board, ask, put, kept, compactions: () => compactions };
}

vi.setConfig({ maxConcurrency: 20 });

describe.concurrent("on Espruino", () => {
  const onEspruino = test.skipIf(!process.env.ROOTLOCK_ESPRUINO);

  onEspruino("20 kB goes over itself beside a 12 kB log, for one compaction a time", async () => {
    const { ask, put, kept, compactions } = await usedBoard((await interpreter()).port);
    const before = await kept();
    for (const release of [0, 1, 2]) {
      expect(await put(release, { key: keyOf(release) })).toBe(true);
      expect(await ask("s.getStats().trashBytes")).toBe(0);
      expect(compactions()).toBe(release);
    }
    expect(await put(2, { key: keyOf(2) })).toBe(false);
    expect(compactions()).toBe(2);
    expect(await kept()).toEqual(before);
  });

  // The Linux build follows code that a compaction moves, as an ESP32 does not. So here it is erased.
  onEspruino.for([
    ["ram", 7],
    ["flash", "gone"],
  ])("a function that is loaded into %s, when its file has gone, gives %s", async (row) => {
    const espruino = await interpreter();
    const { board, ask, put } = await usedBoard(espruino.port);
    await put(7, { loader: LOADERS[row[0]] }, 100);
    await espruino.powerCycle();
    expect(await ask("release()")).toBe(7);
    expect((await inspect(board)).foreignFiles).toEqual([]);
    await ask('s.erase("rootlock.js"),s.compact()');
    expect((await ask("release()").catch(() => null)) ?? "gone").toBe(row[1]);
  });
});

describe.concurrent("in the lab", () => {
  const labBoard = async () => usedBoard((await site()).ports[0]);

  test("a key is written, changed and removed, and the bundle stays", async () => {
    const { ask, put } = await labBoard();
    await put(0, {}, 100);
    for (const key of [keyOf(0xff), keyOf(0), undefined]) {
      expect(await put(0, { key }, 100)).toBe(false);
      const files = '[btoa(s.read("rootlock.key")||""),s.read(".bootcde"),s.getStats().trashBytes]';
      expect(await ask(files)).toEqual([btoa(key ?? ""), LOADERS.flash, 0]);
    }
  });

  test("--erase-log takes the log, and never the marks", async () => {
    const { put, kept } = await labBoard();
    const before = await kept();
    await put(0, { eraseLog: true }, 100);
    expect(await kept()).toEqual(before.with(0, 0));
  });

  test("a board's complaint about the key is not passed on", async () => {
    const { ask, put } = await labBoard();
    await ask("(w=>s.write=(f,d,...r)=>{if(/key/.test(f))throw d;w(f,d,...r)})(s.write.bind(s))");
    await expect(put(0, { key: keyOf(65) }, 100)).rejects.toThrow(/^the key could not be written;/);
    expect(await ask('s.read(".bootcde")')).toBeNull();
  });
});
