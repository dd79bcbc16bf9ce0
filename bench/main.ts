/**
 * `npm run bench [-- section…]`. docs/reference/performance.md gives the method and the current
 * figures.
 */
import { hasValgrind } from "./callgrind.js";
import { changeRows } from "./changes.js";
import { decidingRows } from "./deciding.js";
import { desktopRows } from "./desktop.js";
import { faultRows } from "./faults.js";
import { fieldRows } from "./field.js";
import { printRows, type Row } from "./figures.js";
import { boardRows } from "./boards.js";
import { growthRows } from "./growth.js";
import { interpreterRows } from "./interpreter.js";
import { pageRows } from "./page.js";
import { planRows } from "./plan.js";
import { reportRows } from "./reports.js";
import { stateRows } from "./state-runs.js";
import { syncRows } from "./timed.js";

const SECTIONS: Record<string, () => AsyncGenerator<Row>> = {
  desktop: desktopRows,
  deciding: decidingRows,
  boards: boardRows,
  interpreter: interpreterRows,
  growth: growthRows,
  sync: syncRows,
  faults: faultRows,
  state: stateRows,
  changes: changeRows,
  reports: reportRows,
  field: fieldRows,
  plan: planRows,
  page: pageRows,
};
const PROFILED = ["interpreter", "growth"];
/** Run only when named. */
const LONG = ["sync", "faults", "state", "reports", "field", "plan", "page"];

const named = process.argv.slice(2);
const all = Object.keys(SECTIONS);
if (named.some((name) => !all.includes(name))) {
  console.error(`bench: the sections are ${all.join(", ")}`);
  process.exit(2);
}
for (const name of named.length ? named : all.filter((one) => !LONG.includes(one))) {
  console.log(`\n${name}`);
  if (PROFILED.includes(name) && !(process.env.ROOTLOCK_ESPRUINO && hasValgrind())) {
    console.log("  skipped: needs ROOTLOCK_ESPRUINO and valgrind");
    continue;
  }
  await printRows(SECTIONS[name]());
}
