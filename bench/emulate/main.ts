/**
 * `npm run emulate -- IMAGE [run…]`: Espruino's real firmware on emulated boards. See
 * docs/reference/what-has-run.md.
 */
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError, oneOf } from "../../host/errors.js";
import { printRows } from "../figures.js";
import { readImage } from "./image.js";
import { hasRenode, startRenode } from "./renode.js";

async function emulate(path: string | undefined, named: string[]): Promise<void> {
  if (!path) return console.log("skipped: needs Espruino's firmware: npm run emulate -- IMAGE");
  const image = await readImage(path);
  if (!hasRenode()) return console.log("skipped: needs renode on the PATH, or ROOTLOCK_RENODE");
  // These load the compiler, which takes a second.
  const [{ RUNS }, { play }] = await Promise.all([import("./runs.js"), import("./story.js")]);
  const all = Object.keys(RUNS);
  const names = named.length > 0 ? named.map((name) => oneOf("a run", name, all)) : all;
  const folder = await mkdtemp(join(tmpdir(), "rootlock-emulate-"));
  try {
    const renode = await startRenode(folder);
    try {
      for (const [index, name] of names.entries()) {
        console.log(`\n${name}`);
        await printRows(play(RUNS[name], { renode, image, folder: join(folder, `run-${index}`) }));
      }
    } finally {
      await renode.close();
    }
  } finally {
    await rm(folder, { recursive: true });
  }
}

try {
  await emulate(process.argv[2], process.argv.slice(3));
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(`emulate: ${error.message}`);
  process.exitCode = 2;
}
