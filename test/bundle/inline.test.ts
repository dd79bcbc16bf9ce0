/** Inlining changes a script's size and speed, and never what it does: on Node, or on the interpreter. */
import { runInNewContext } from "node:vm";
import { minify_sync as minify } from "terser";
import { describe, expect, test } from "vitest";
import { bundleScript } from "../../host/bundle/bundle.js";
import { inline } from "../../host/bundle/inline/inline.js";
import { releaseAfterBoot } from "../../host/bundle/residence.js";
import { shorten } from "../../host/bundle/shorten.js";
import { findTraps, withReturnsEnded } from "../../host/bundle/traps.js";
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
  "a function that is only called may hand another on": `
    var base = [7], hooks = [];
    function read() { return base[0]++; }
    function attach() { hooks.push(read); }
    attach(); hooks.length > 5 && attach(); attach(hooks.pop());
    return function () { return hooks[0](); };`,
  "start-up's variables share a name only when they are done with": `
    var kept = [];
    var first = [1]; kept.push(first[0], first.length);
    var outer = [2];
    for (var at = 0; at < 3; at++) { kept.push(outer[0]); var inner = [at]; kept.push(inner[0], inner.length); }
    var unset; if (kept.length > 99) unset = 5; kept.push(unset || "unset", typeof unset);
    var last = [3]; kept.push(last[0], last.length);
    return function () { return kept; };`,
  "the fields of an argument are worked out in order, and one that is missing is undefined": `
    var n = 0;
    function both(parts) { var got = [parts.b, parts.a]; got.push(n); return got; }
    function maybe(parts) { var got = [parts.a, parts.b || "none"]; got.push(n); return got; }
    return function (x) { return [both({ a: ++n, b: ++n }), both({ a: n++, b: x }), maybe({ a: 1 }), maybe({ a: 2 })]; };`,
  "a value that is put off is the one that it was": `
    var n = 1;
    function next() { n++; var was = n; return was; }
    return function (x) { var old = n * 2; return x ? next() + old : [n, old]; };`,
  "a loop that is written out takes the same turns": `
    var sums = [0, 0, 0], seen = [];
    function receive(x) {
      for (var at = 0; at < 3; at++) sums[at] += x + at;
      for (var end = 0; end < 2; end++) seen.push(end);
      for (var some = 0; some < 3; some++) if (some === x) break; else seen.push(some);
      return [sums, seen, end];
    }
    return receive;`,
  "an operand is read before the other one changes it": `
    var n = 1;
    function read() { return n; }
    function raise() { n *= 2; return n; }
    return function (x) { return [read() + raise(), raise() - read(), read() !== x]; };`,
  "an else stays with its if": `
    return function (x) { var got = []; if (x) { if (x > 1) got.push("a"); } else { got.push("b"); } return got; };`,
  "this and arguments stay the function's own": `
    var counted = { n: 4, read: function () { return [this.n, arguments.length]; } };
    var list = [counted];
    return function (x) { return [list[0].read(x, x), x === 1 && true, x - 1 - 0, 7 / 2, 1 - 2]; };`,
};

const plainOf = (body) => `function start() {${body}}\nglobal.run = start();`;
const PRINTED = { parse: { spidermonkey: true }, compress: false, mangle: false };
const smallOf = (body) =>
  withReturnsEnded(
    minify(shorten(releaseAfterBoot(inline(plainOf(body), []))), { ...PRINTED }).code,
  );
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
  expect(small.match(/function|=>/g)).toHaveLength(2);
});

test("no variable is given a name that Espruino keeps for itself", async () => {
  const names = Array.from({ length: 3500 }, (_, at) => `v${at}`);
  const body = `function (${names}) { return [${names}]; }`;
  expect(findTraps(await bundleScript("many", {}, `export default ${body}`))).toEqual([]);
});

test.each([
  ["lets go of a function that only its start needs", "", true],
  ["keeps them all if it uses eval", `eval("0");`, false],
])("an application %s", async (_, more, isCleared) => {
  const source = `var n = 0, hooks = [];
    function step() { return ++n; }
    function next() { return step(); }
    function start() { hooks.push(next); ${more} }
    start();
    export default hooks;`;
  const code = await bundleScript("app", {}, source);
  expect(runInNewContext(`${code};[app[0](), app[0]()].join()`)).toBe("1,2");
  expect(/=0\]\[0\]/.test(code)).toBe(isCleared);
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
