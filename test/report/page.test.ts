import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { report, silentGraphs, traceOf } from "../../host/index.js";
import { seededRandom } from "../../host/model/random.js";
import { describeInChromium } from "../support/browser.js";
import { ROOT, scratchFolder, slowTest } from "../support/cli.js";
import { randomGraphs, script, times } from "../support/graphs.js";
import { AWKWARD_NAMES, expectInputError } from "../support/traces.js";

const RING = "0>1 1>2 2>0";
const SITE = {
  ...script(3, [...times(40, RING), "0>1", "0>1 ?2", ...times(58, RING)]),
  nodes: ["barn", "gate", "pond"],
  firstRound: 101,
};

test.each([
  ["yes", /These 3 nodes can agree/, SITE],
  ["no", /no setting makes all 2 nodes agree/, script(2, times(80, ""))],
  ["open", /too short/, script(3, times(4, "0>1 0>2"))],
  ["no", /among these 40 nodes is not guaranteed/, script(40, ["", ""])],
])("the verdict is %s: %s", async (answer, headline, trace) => {
  const { verdict } = await report(trace, { out: join(scratchFolder(), "page.html") });
  expect(verdict).toMatchObject({ answer, headline: expect.stringMatching(headline) });
});

test("where the setting diameter is not the trace's D, the verdict says why", async () => {
  const line = script(5, times(200, "0>1 1>0 1>2 2>1 2>3 3>2 3>4 4>3"));
  const slow = script(3, times(300, "0>1 0>2 1>0 1>2 2>0 2>1").fill(RING, 100, 110));
  const detailsOf = async (trace, options) => {
    const out = join(scratchFolder(), "page.html");
    return (await report(trace, { out, ...options })).verdict.details.join(" ");
  };
  expect(await detailsOf(slow)).toMatch(/diameter 1 is below this trace's D of 2/);
  expect(await detailsOf(line, { algorithm: "quorum" })).not.toContain("paper");
});

test("a trace that is too long for a page names --from and --to", () =>
  expectInputError(report(traceOf(silentGraphs(1024, 513)), { out: "none" }), /--from and --to/));

slowTest("the demonstration ends by writing both pages", () => {
  const cwd = scratchFolder();
  const output = execFileSync(process.execPath, [join(ROOT, "dist/host/cli/demo.js")], { cwd });
  expect(String(output)).toMatch(
    /gate +alarm raised.*Recommended: .*Agreed: .*Wrote rootlock-demo.html/s,
  );
  expect(readFileSync(join(cwd, "rootlock-demo.html"), "utf8")).toContain(
    "These 5 nodes can agree.",
  );
  expect(readFileSync(join(cwd, "rootlock-demo-network.html"), "utf8")).toContain('id="lanes"');
});

describeInChromium((visit) => {
  async function open(trace, options = {}) {
    const out = join(scratchFolder(), "page.html");
    await report(trace, { out, ...options });
    return visit(pathToFileURL(out).href, "#nodes td");
  }

  const column = (page, number) => page.locator(`#nodes td:nth-child(${number})`).allTextContents();

  /** How many of a canvas's pixels are reddish, which only marks of unrooted rounds are. */
  const redPixels = (page, id) =>
    page.$eval(`#${id}`, (canvas) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((red, at) => at % 4 === 0 && red > data[at + 2] + 100).length;
    });

  test("the verdict comes first, then links, rounds, the replay and the plan", async () => {
    const page = await open(SITE, { inputs: [5, 9, 7], diameter: 2 });
    const order = await page.$$eval("main > [id]", (parts) => parts.map(({ id }) => id));
    expect(order).toEqual(["verdict", "links", "rounds", "replay", "plan", "model"]);
    expect(await page.textContent("#verdict")).toMatch(/can agree.*The rounds were simulated/s);
    expect(await page.locator("#replay tbody td:last-child").allTextContents()).toEqual(
      times(3, "9 in round 106 (unanimous)"),
    );
    expect(await column(page, 4)).toEqual(["locked on 5", "locked on 9", "locked on 7"]);
    expect(await page.textContent("#plan .chosen")).toContain("recommended");
    expect(await page.textContent("#verdict .figures")).toContain("98% of rounds have one root");
    expect((await page.locator("#model h4").allTextContents()).slice(0, 3)).toEqual([
      "ROOTED ✕ fails",
      "DIAM(2) ✓ holds",
      "STABILITY(3) ✓ holds",
    ]);
  });

  test("with a need, it replays quorum and plots waiting against the battery", async () => {
    const page = await open(SITE, { inputs: [5, 9, 7], within: 30 });
    expect(await column(page, 4)).toEqual(["level 1 on 7", "level 1 on 9", "level 1 on 9"]);
    expect(await page.textContent("#plan")).toMatch(/algorithm quorum.*an answer within 30 s/);
    expect(await page.textContent("#verdict .figures")).toMatch(/worst node dead.*of battery$/);
    const recommended = await page.textContent("#pace");
    expect(recommended).toMatch(/quorum.*wakeSeconds.* days/);
    const paceAt = async (x, y) => {
      await page.hover("#trade-off .u-over", { position: { x, y } });
      await expect.poll(() => page.textContent("#pace")).not.toBe(recommended);
      return /: ([\d.]+) s, ([\d.]+) day/.exec(await page.textContent("#pace")).slice(1);
    };
    const [seconds, days] = await paceAt(5, 240);
    expect([seconds < 5, days < 20]).toEqual([true, true]);
    await page.setViewportSize({ width: 360, height: 600 });
    await expect.poll(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });

  test("the keyboard reaches every link and every round", async () => {
    const page = await open(SITE);
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await press("Tab", "ArrowDown", "ArrowRight");
    expect(await page.textContent("#link")).toBe(
      "gate → pond: 99% of 99 rounds delivered, and 0% the way back. 1 burst of loss, the longest of 1 round.",
    );
    await press("Tab", "ArrowRight");
    expect(await page.textContent("#summary")).toBe(
      "Round 102 has one root: all 3 nodes. It is stable in rounds 101 to 140.",
    );
    expect(await redPixels(page, "graph")).toBe(0);
    await press("Tab", "Tab", "Tab", "Enter");
    expect(await page.textContent("#summary")).toBe(
      "Round 141 is unrooted. It has 2 roots: {barn}, {pond}.",
    );
    expect(await column(page, 3)).toEqual(["nobody", "barn", "nobody"]);
    expect(await redPixels(page, "graph")).toBeGreaterThan(0);
    await page.focus("#slider");
    await press("ArrowRight");
    expect(await page.textContent("#summary")).toMatch(
      /^Round 142 may or may not .* what pond heard/,
    );
    expect(await column(page, 3)).toEqual(["nobody", "barn", "unknown"]);
  });

  test("names stay text", async () => {
    const nodes = [...AWKWARD_NAMES, '"><img src=x>', "<!--<script>"];
    const page = await open(
      { ...script(7, times(8, RING)), nodes },
      { title: "</title><img src=x>" },
    );
    expect(await column(page, 1)).toEqual(nodes.with(4, "bell\\u0007\\u001b[31m\\u009b"));
    expect(await page.textContent("#replay tbody th")).toBe(nodes[0]);
    expect(await page.title()).toMatch(/^<\/title><img src=x>/);
    expect(await page.locator("img").count()).toBe(0);
    expect(await page.locator("script").count()).toBe(2);
  });

  slowTest("98 nodes have pictures but no replay, and the page says why", async () => {
    const page = await open(traceOf(randomGraphs(seededRandom(1), 98, 12)));
    expect(await column(page, 1)).toHaveLength(98);
    expect(await page.textContent("#replay")).toMatch(/32 nodes at most.*--nodes/);
    for (const width of [360, 40]) await page.setViewportSize({ width, height: 600 });
    await page.setViewportSize({ width: 360, height: 600 });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });

  slowTest("one unrooted round among 100,000 shows, and is a click away", async () => {
    const page = await open(script(2, times(100_000, "0>1 1>0").with(77_776, "")));
    expect(await redPixels(page, "timeline")).toBeGreaterThan(0);
    await page.click("#next-unrooted");
    expect(await page.inputValue("#round")).toBe("77777");
    expect(await page.locator("*").count()).toBeLessThan(2000);
  });
});
