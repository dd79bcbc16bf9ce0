/** What the bundler refuses, and the real interpreter's word that it must. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { releaseAfterBoot, releaseSpentFunctions } from "../../host/bundle/residence.js";
import { findTraps } from "../../host/bundle/traps.js";
import { runOnInterpreter } from "../../host/harness/replay/interpreter.js";
import { ROOT, testOnEspruino } from "../support/cli.js";

/** Each leaves a result in `x`. */
const TRAPS = [
  ["var x = f(); function f() { return 1; }", /does not hoist/],
  ["var [x] = [1];", /destructuring/],
  ["function f(a = 1) { return a; } var x = f();", /default parameters/],
  ["var x = Math.max(...[1, 2]);", /spread/],
  ["var x = { ['a']: 1 };", /computed keys/],
  ["var x = 2 ** 3;", /\*\*/],
  ["var x = new Map().size;", /lacks Map/],
  ["var x = Math.imul(2, 3);", /Math.imul/],
  ["var x = [1, 2]; x.length = 0;", /length/],
  ["var x = 0; switch (2) { default: x = 1; case 2: x = 2; }", /default to be the last/],
  ["var x = 1; function f() { x = 10; return 1; } x += f();", /after the call/],
  ["var a = new Uint8Array(1), x; x = a[0] = 300;", /truncated/],
  ["var x = new Uint8Array(new ArrayBuffer(4), 0, 0).length;", /whole buffer/],
  [
    "var f = []; for (let i = 0; i < 2; i++) f.push(function () { return i; }); var x = f[0]();",
    /let and const/,
  ],
];

test.each(TRAPS)("%s is found", (code, problem) => {
  expect(findTraps(code)[0].problem).toMatch(problem);
});

testOnEspruino.each(TRAPS)("%s does run differently", async (code) => {
  const onEspruino = await runOnInterpreter(`(function () { ${code}; emit(x); })();`).catch(
    () => "fails",
  );
  expect(onEspruino).not.toEqual([JSON.parse(runInNewContext(`${code}; JSON.stringify(x)`))]);
});

test("a caught exception may share its name with a later variable", () => {
  expect(findTraps("function f() { try { g(); } catch (e) { h(e); } var e = 1; }")).toEqual([]);
});

test("the core's bundle has none", () => {
  const code = readFileSync(join(ROOT, "dist/espruino/core.js"), "utf8");
  expect(code).toContain("createLocking");
  expect(findTraps(code)).toEqual([]);
});

test("after boot, only what a closure can reach stays", () => {
  const code = releaseAfterBoot(`
    function twice(n) { return 2 * n; }
    function later(n) { return twice(n); }
    function once(n) { return n + 1; }
    function create(options) {
      var scale = function (n) { return once(n) * options.factor; };
      var size = scale(1);
      function grow() { return later(size); }
      return { grow: grow };
    }
    made = create({ factor: 3 });`);
  expect(code).toContain("options=scale=grow=0");
  expect(code.match(/delete \w+/g)).toEqual(["delete once", "delete create"]);
  expect(runInNewContext(`${code}; made.grow()`)).toBe(12);
});

test("a closure's own variable does not keep a function of the same name", () => {
  const code = releaseSpentFunctions(`var made = function () {
    function a() { return 2; }
    function b() { return 3; }
    function c() { return 5; }
    var size = a() * b();
    return function (a) { var b = c(); return a * b * size; };
  }();`);
  expect(code).toContain(",a=b=0]");
  expect(runInNewContext(`${code}; made(7)`)).toBe(210);
});
