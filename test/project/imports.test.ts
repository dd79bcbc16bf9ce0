import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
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
