import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { simulateTimed, simulateToPage } from "../../host/index.js";
import { configFrom } from "../../host/project/config.js";
import { describeInChromium, expectText, textsOf } from "../support/browser.js";
import { expectRefusal, rootlock, scratchFile, scratchFolder } from "../support/cli.js";
import { READINGS, STATE } from "../support/gateway.js";
import { projectWith } from "../support/project.js";
import { script, times } from "../support/graphs.js";

const NAMES = ["gate", "<img src=x>", "</script>"];

test("--page refuses what would lose a file or the run, before the run", async () => {
  const positions = scratchFile("node,x,y\na,0,0\nb,9,0\n");
  const run = (...flags) => rootlock(["simulate", "--timed", "--rounds", 1e6, ...flags]);
  expectRefusal(await run("--positions", positions, "--page", positions), /input file.*--page/);
  expectRefusal(await run("--page", join(scratchFolder(), "no/page.html")), /no such file/);
});

describeInChromium((visit) => {
  /** The colour of a node's lane at a share of the timeline's width, a little above its middle. */
  const laneColour = (page, lane, share) =>
    page.$eval(
      "#lanes",
      (canvas, [lane, share]) => {
        const x = canvas.width - 6 - (1 - share) * (canvas.width - 6 - 90);
        const { data } = canvas.getContext("2d").getImageData(x, 22 + 26 * lane + 4, 1, 1);
        return `#${[...data.slice(0, 3)].map((part) => part.toString(16)).join("")}`;
      },
      [lane, share],
    );

  test("a run under locking shows its outage, its links, its decision and each round's root", async () => {
    const config = await configFrom({ board: "mdbt42q", nodes: NAMES });
    const file = join(scratchFolder(), "run.html");
    const links = script(3, ["0>1 1>2 2>1", ...times(3, "0>1 1>2")]).graphs;
    const options = { links, seconds: 60, down: [{ node: 2, from: 30, to: 45 }] };
    const result = await simulateToPage(config, { ...options, page: file });
    expect(result).toEqual(await simulateTimed(config, options));
    const page = await visit(pathToFileURL(file).href, "#nodes td");

    await expectText(page, "#problems", /<\/script> has no power\. 30\.0 s to 45\.0 s/);
    expect(await textsOf(page, "#nodes tbody th")).toEqual(NAMES);
    expect(await page.locator("img").count()).toBe(0);
    const decided = result.instanceRecords.findLast(({ decisions }) => decisions[0]).decisions[0];
    await expectText(page, "#nodes tbody tr", `gaterunning${decided.value}`);
    const [down, awake] = ["#fbdcc6", "#b5dcf4"];
    expect([await laneColour(page, 3, 0.55), await laneColour(page, 3, 0.35)]).toEqual([
      down,
      awake,
    ]);

    await page.click("#problems button >> text=30.0 s");
    await expectText(page, "#nodes tr:last-child td", "no power");
    await page.fill("#slider", "0.25");
    await page.click("#nodes button >> nth=1");
    await expectText(page, "#heard", /^<img src=x> hears gate (100|9\d)%, <\/script> 2\d%\. It is/);
    await expectText(page, "#round", "Awake in this round: all nodes. Its root is {gate}.");
    expect(await page.isVisible("#chart .sent")).toBe(false);
    await page.click("#one-round");
    await expectText(page, "#span", `${Math.round(1.1 * result.roundMs)} ms`);
    expect(await page.isVisible("#chart .sent")).toBe(true);

    await page.setViewportSize({ width: 360, height: 700 });
    await expect.poll(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });

  test("a run that fails says so first", async () => {
    const file = join(scratchFolder(), "run.html");
    const config = await configFrom({ board: "mdbt42q", nodes: 3 });
    await simulateToPage(config, { links: script(3, ["0>1 1>0"]).graphs, rounds: 40, page: file });
    const page = await visit(pathToFileURL(file).href, "#problems li");
    expect(await textsOf(page, "#problems b")).toEqual([
      expect.stringMatching(/^The nodes never all shared a round/),
      "2 hears nobody.",
    ]);
  });

  test("a run with state and reports shows them as of the moment, and status's problems", async () => {
    const config = await projectWith(
      {
        "app.ts": `import { publish, self, set } from "rootlock/app";
          publish("celsius", 10 + self.id);
          setWatch(() => set("vent", "open"), BTN, { edge: "rising" });`,
        "simulation/readings.csv": "seconds,node,batteryVolts\n0,well,2.1\n",
      },
      { algorithm: "quorum", state: STATE, readings: READINGS, reportSeconds: 10 },
    );
    const file = join(config.folder, "run.html");
    await simulateToPage(config, {
      seconds: 30,
      press: [{ node: "well", seconds: 20 }],
      page: file,
    });
    const page = await visit(pathToFileURL(file).href, "#plots canvas");
    await expectText(page, "#problems", /^well has a low battery: 2.1 V. Change its battery./);
    await expectText(page, "#nodes tr:last-child:has(td)", /^wellrunning1–11 °C2.10 V/);
    expect(await textsOf(page, "#state output")).toEqual(["false", "open", "20 °C"]);
    await page.click("#previous-event");
    await page.click("#previous-event");
    await expectText(page, "#moment", "20.0 s");
    expect(await textsOf(page, "#state output")).toEqual(["false", "auto", "20 °C"]);
    await expectText(page, "#stories li", "20.0 sbutton pressedwell");
  });
});
