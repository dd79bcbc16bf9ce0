/** Inlining changes a script's size and speed, and never what it does: on Node, or on the interpreter. */
import { runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import { bundleScript } from "../../host/bundle/bundle.js";
import { inline } from "../../host/bundle/inline/inline.js";
import { releaseAfterBoot } from "../../host/bundle/residence.js";
import { findTraps } from "../../host/bundle/traps.js";
import { runOnInterpreter } from "../../host/harness/replay/interpreter.js";
import { testOnEspruino } from "../support/cli.js";

/** Each is the body of a factory, which returns a function to call with 0, 1 and 2. */
const SCRIPTS = {
  "arguments are worked out once, and in order": `
    var n = 0;
    function next() { return ++n; }
    function twice(a) { return a + a; }
    function back(a, b) { return b - a; }
    return function () { return [twice(next()), back(next(), next() * 10)]; };`,
  "a variable is read before a call changes it": `
    var n = 1;
    function get() { return n; }
    function bump() { n = n + 5; var was = n; return was; }
    function after(a) { return [bump(), a]; }
    return function () { var old = n; return [get() + bump(), after(n), old]; };`,
  "an early return leaves only its own function": `
    var seen = [];
    function note(x) { if (x === 1) return seen.push("one"); if (!x) return; seen.push("many"); }
    return function (x) { note(x); seen.push(x); return seen.join(); };`,
  "a call that may not happen stays where it is": `
    var n = 0;
    function count() { var step = 2; n = n + step; return n; }
    return function (x) { var got = x > 1 && count(); return [got, n]; };`,
  "each turn of a loop has variables of its own": `
    function keep(x) { var held; if (x) held = x; return function () { return held; }; }
    var all = [];
    for (var at = 2; at >= 0; at--) all.push(keep(at));
    return function (x) { return all[x]() || "none"; };`,
  "two products of one factory share nothing": `
    function counter() { var n = 0; return { up: function () { return ++n; } }; }
    var a = counter(), b = counter();
    return function (x) { if (x) a.up(); return [a.up(), b.up()]; };`,
  "a factory that is only called keeps what its closures need": `
    var base = [7];
    function make() { return function () { return base[0]++; }; }
    var a = make(), b = make();
    return function () { return [a(), b()]; };`,
  "an object that is handed on stays an object": `
    var shared = { n: 0 }, own = { n: 0 };
    var list = [shared];
    return function (x) { list[0].n += x; own.n += 2; own.late = x; return [shared.n, own.n, own.late]; };`,
  "names that are alike stay apart": `
    var x = 100;
    function outer() { return x; }
    function inner(x) { var y = x + 1; return y + outer(); }
    return function (y) { x++; return inner(y * 2) + y; };`,
  "a fresh object may have a field that is undefined": `
    function wrap(x) { var held = [x][0]; return { done: x ? held : undefined }; }
    wrap(wrap);
    return function (x) { var made = wrap(x); return made.done || "none"; };`,
  "a chain of assignments loses only its unread parts": `
    var a, b, c, d;
    return function (x) { a = b = c = d = x + 2 * 3; return [a, d]; };`,
  "an alias of an alias that is declared later finds the original": `
    function read() { var near = far; return [near[0], near.length]; }
    var original = [4];
    var far = original;
    return function () { return [read(), read()]; };`,
  "a hook may be unset": `
    var hooks = {};
    return function (x) { var got = hooks.hook ? hooks.hook() : 0; hooks.hook = function () { return x + 1; }; return got; };`,
  "an assignment is not seen early, or skipped": `
    var a = 0, b = 0;
    return function (x) { a = x; var list = [b, a]; b = x + 5; if (x > 1 && b) list.push(b); a = a + 1; return [list, a, b]; };`,
};

const plainOf = (body) => `function start() {${body}}\nglobal.run = start();`;
const smallOf = (body) => releaseAfterBoot(inline(plainOf(body), []));
const CALLS = "[0, 1, 2].map(function (x) { return JSON.stringify(global.run(x)); })";
const onNode = (code) => [...runInNewContext(`${code};${CALLS}`, { global: {} })];

describe.each(Object.entries(SCRIPTS))("%s", (_, body) => {
  test("on Node", () => {
    expect(onNode(smallOf(body))).toEqual(onNode(plainOf(body)));
    expect(findTraps(smallOf(body))).toEqual([]);
  });

  testOnEspruino("on the interpreter", async () => {
    const [results] = await runOnInterpreter(`${smallOf(body)};emit(${CALLS});`);
    expect(results).toEqual(onNode(plainOf(body)));
  });
});

test("a part that is made once leaves no object, and no function, behind", () => {
  const small = smallOf(`
    function createPart(step) { var sum = 0; return { add: function (x) { sum += x * step; }, sum: function () { return sum; } }; }
    var part = createPart(3);
    return function (x) { part.add(x); return part.sum(); };`);
  expect(onNode(small)).toEqual(["0", "3", "9"]);
  expect(small.match(/function/g)).toHaveLength(2);
});

testOnEspruino("a function may end in a bare return, which inlining leaves behind", async () => {
  const body = `function (seen) { seen.push("return}"); if (seen.length > 5) seen.pop(); else return; }`;
  const code = await bundleScript("note", {}, `export default ${body}`);
  const script = `${code};var seen = []; note(seen); emit(seen);`;
  expect(await runOnInterpreter(script)).toEqual([["return}"]]);
  await expect(runOnInterpreter(script.replace("return;", "return"))).rejects.toThrow(
    /end of Input/,
  );
});
