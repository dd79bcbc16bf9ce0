/** Folding settings into the code changes its size and never its results. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { bundleScript } from "../../host/bundle/bundle.js";
import { folding } from "../../host/bundle/fold.js";
import { scratchFolder } from "../support/cli.js";

const SOURCE = `
function onlyAsleep(value: number): string {
  return "asleep " + value;
}

export function run(parts: { settings: Record<string, number> }, x: number): unknown[] {
  const { settings } = parts;
  const { wake, mask } = settings;
  const half = settings.slot / 2;
  const seen: unknown[] = [x - settings.offset, half, { half }, (x ^ 5) & mask, x & mask];
  if (wake) seen.push(onlyAsleep(x));
  else if (x > half) seen.push("late");
  if (x)
    if (!wake) seen.push("awake");
  if (x > 1) {
    if (wake) seen.push("inner");
  } else {
    seen.push("outer");
  }
  for (let left = 2; left--; ) if (wake) seen.push(left);
  seen.push(wake && x, wake || x, x && !wake, ~mask ? "some" : "all", -settings.offset);
  return seen;
}`;

test.each([
  { wake: 0, mask: -1, slot: 5, offset: -3 },
  { wake: 7, mask: -256, slot: 0.25, offset: 2 },
])("folded for %j, code gives what it gave", async (settings) => {
  const file = join(scratchFolder(), "run.ts");
  writeFileSync(file, SOURCE);
  const bundle = (options) =>
    bundleScript("run", { "{ run }": file }, "export default run;", options);
  const [plain, folded] = [await bundle({}), await bundle({ rewrite: folding(settings) })];
  const resultOf = (code, given, x) =>
    runInNewContext(`${code}; JSON.stringify(run({ settings: given }, ${x}))`, { given });

  for (const x of [0, 1, 2.5, 300, -1])
    expect(resultOf(folded, undefined, x)).toBe(resultOf(plain, settings, x));
  expect(folded.includes("asleep")).toBe(settings.wake > 0);
});
