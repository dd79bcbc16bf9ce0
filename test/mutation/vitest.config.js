import ts from "typescript";
import { defineConfig } from "vitest/config";

/** No loop that is mutated has a tenth as many turns. */
const MOST_TURNS = 20_000;

/** Makes an endless loop throw. A time limit would be slow, and would kill sound mutants under load. */
function guardLoops(code, file) {
  if (!/\/firmware\/(consensus|state|board)\/[^/]*(?<!test)\.ts$/.test(file)) return null;
  const insertions = [];
  const wrap = (node, opening) =>
    insertions.push([node.getStart(), `{${opening};`], [node.end, "}"]);
  const visit = (node) => {
    if (ts.isIterationStatement(node, false)) {
      wrap(node, "let turns = 0");
      wrap(node.statement, `if (++turns > ${MOST_TURNS}) throw new Error("endless loop")`);
    }
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(file, code, ts.ScriptTarget.Latest, true));
  return insertions
    .sort(([a], [b]) => a - b)
    .reduceRight((text, [at, added]) => text.slice(0, at) + added + text.slice(at), code);
}

export default defineConfig({
  plugins: [{ name: "guard-loops", enforce: "pre", transform: guardLoops }],
  test: {
    include: ["test/mutation/suite.ts", "test/mutation/state-suite.ts"],
    testTimeout: 600_000,
  },
});
