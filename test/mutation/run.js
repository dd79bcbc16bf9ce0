// `npm run mutate`: plants small faults in the firmware's algorithms, one at a time, and expects
// the tests to notice. It fails below 90%, or unless equivalents.json lists exactly the survivors.
// With --incremental it keeps the last run's results for code and tests that have not changed.
// Files named after `--` are mutated in place of all.
import console from "node:console";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import process from "node:process";
import { Stryker } from "@stryker-mutator/core";

const LEAST_SCORE = 90;
const ALL = [
  "firmware/consensus/*.ts",
  "firmware/instances/{asking,demand,vigil}.ts",
  "firmware/state/*.ts",
  "firmware/board/journal.ts",
];
const named = process.argv.slice(2).filter((argument) => !argument.startsWith("--"));

const results = await new Stryker({
  mutate: named.length > 0 ? named : ALL,
  testRunner: "vitest",
  vitest: { configFile: "test/mutation/vitest.config.js", related: false },
  ignorePatterns: ["dist"],
  tempDirName: ".mutation/sandbox",
  incremental: true,
  force: !process.argv.includes("--incremental"),
  incrementalFile: ".mutation/results.json",
  concurrency: 1,
  timeoutMS: 600_000,
  reporters: ["progress"],
}).runMutationTest();

const isChosen = (file) => named.length === 0 || named.some((one) => basename(one) === file);
// The results of earlier runs come back too.
const mutants = results.filter(({ fileName }) => isChosen(basename(fileName)));

/** Names a mutant without its line number, which every edit above it would change. */
function describe({ fileName, location: { start, end }, replacement }) {
  const lines = readFileSync(fileName, "utf8")
    .split("\n")
    .slice(start.line - 1, end.line);
  const text = lines.join("\n");
  const from = text.slice(start.column - 1, text.length - lines.at(-1).length + end.column - 1);
  const flat = (code) => code.replace(/\s+/g, " ").trim();
  return `${basename(fileName)}: ${flat(lines[0])} :: ${flat(from)} => ${flat(replacement)}`;
}

const equivalents = JSON.parse(readFileSync("test/mutation/equivalents.json", "utf8"));
const listed = equivalents
  .flatMap(({ mutants }) => mutants)
  .filter((mutant) => isChosen(mutant.split(":")[0]));
const survivors = mutants.filter(({ status }) => status !== "Killed").map(describe);
const unexplained = survivors.filter((survivor) => !listed.includes(survivor));
const stale = listed.filter((mutant) => !survivors.includes(mutant));
for (const survivor of unexplained) console.log(`Survives, and is not listed: ${survivor}`);
for (const mutant of stale) console.log(`Is listed, but does not survive: ${mutant}`);

const killed = mutants.length - survivors.length;
const score = (100 * killed) / mutants.length;
console.log(
  `${killed} of ${mutants.length} mutants killed (${score.toFixed(1)}%); ${survivors.length - unexplained.length} equivalent, ${unexplained.length} unexplained`,
);
process.exitCode = score >= LEAST_SCORE && unexplained.length + stale.length === 0 ? 0 : 1;
