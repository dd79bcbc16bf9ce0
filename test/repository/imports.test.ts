import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, posix, sep } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { ROOT } from "../support/cli.js";

const imports = new Map(
  ["firmware", "host", "bench"]
    .flatMap((folder) =>
      readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(folder, name)),
    )
    .filter((file) => file.endsWith(".ts"))
    .map((file) => [
      file,
      ts
        .preProcessFile(readFileSync(join(ROOT, file), "utf8"))
        .importedFiles.filter(({ fileName }) => fileName.startsWith("."))
        .map(({ fileName }) => join(dirname(file), fileName.replace(/\.js$/, ".ts"))),
    ]),
);

/** From the top down. A file imports only from its own folder, and from those after it. */
const FOLDERS = [
  "bench",
  "host/index.ts",
  "host/cli",
  "host/gateway",
  "host/report/html",
  "host/report/network",
  "host/report/page",
  "host/report/drawing",
  "host/report/text",
  "host/evidence/verify",
  "host/evidence/scenarios",
  "host/evidence/sweep",
  "host/plan",
  "host/plan/timed",
  "host/simulate",
  "host/harness/lab",
  "host/harness/timed",
  "host/harness/judging",
  "host/harness/models",
  "host/harness/hardware",
  "host/harness/replay",
  "host/harness/printed",
  "host/harness/twins",
  "host/device/change",
  "host/device/doctor",
  "host/device/flash",
  "host/device/logs",
  "host/device/console",
  "host/bundle",
  "host/bundle/inline",
  "host/project",
  "host/project/schema",
  "host/trace",
  "host/trace/native",
  "host/trace/importers",
  "host/trace/tables",
  "host/trace/text",
  "host/model",
  "host",
  "firmware",
];

function placeOf(file) {
  const path = file.replaceAll(sep, "/");
  const folder = path.startsWith("host/") ? posix.dirname(path) : path.split("/")[0];
  return FOLDERS.indexOf(FOLDERS.includes(path) ? path : folder);
}

function wrongWay(graph) {
  return [...graph].flatMap(([file, targets]) =>
    targets.filter((to) => placeOf(to) < placeOf(file)).map((to) => `${file} > ${to}`),
  );
}

test("every folder has a place in the order, and imports go down it", () => {
  expect([...imports.keys()].filter((file) => placeOf(file) < 0)).toEqual([]);
  expect(wrongWay(imports)).toEqual([]);
});

test("an import that goes up the order is found", () => {
  const [low, high] = [join("host", "project", "config.ts"), join("host", "bundle", "build.ts")];
  expect(wrongWay(new Map([[low, [high]]]))).toEqual([`${low} > ${high}`]);
});

test("imports form no circle, not even of types", () => {
  const [cleared, circles] = [new Set(), []];
  const visit = (file, path) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(" > "));
    else if (!cleared.has(file)) imports.get(file)?.forEach((next) => visit(next, [...path, file]));
    cleared.add(file);
  };
  for (const file of imports.keys()) visit(file, []);
  expect(imports.get(join("host", "index.ts")).length).toBeGreaterThan(10);
  expect(circles).toEqual([]);
});
