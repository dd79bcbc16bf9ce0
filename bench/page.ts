/** The page of a simulated week: how large it is, and how soon a browser has drawn it. */
import { mkdtemp, rm, stat, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { configFrom } from "../host/project/config.js";
import { simulateToPage } from "../host/report/html/run-page.js";
import { simulate } from "../host/simulate/simulate.js";
import { LOSS, type Row } from "./figures.js";
import { findChromium } from "./programs.js";

const NODES = 10;
const [HOUR, DAY] = [3600, 86_400];
const TRIES = 3;

/** Readings that do not repeat, and a change of the state at each press. */
const APP = `
import { onChange, publish, set, state } from "rootlock/app";
function measure(): void {
  publish("celsius", 18 + 6 * Math.sin(getTime() / 13751) + Math.random());
  publish("humidity", 60 + 20 * Math.random());
}
measure();
setInterval(measure, 600000);
setWatch(() => set("alarm", !state.alarm), BTN, { repeat: true, edge: "rising" });
onChange((name, value) => print(name, value));
`;

async function writeWeek(folder: string, page: string): Promise<void> {
  await writeFile(join(folder, "app.ts"), APP);
  const config = await configFrom(
    {
      ...{ board: "mdbt42q", nodes: NODES, algorithm: "quorum", app: "app.ts", wakeSeconds: 60 },
      state: { alarm: false },
      readings: { celsius: { min: -40, max: 85, step: 0.25 }, humidity: { min: 0, max: 100 } },
      reportSeconds: 600,
    },
    folder,
  );
  const press = Array.from({ length: 7 * 24 }, (_, hour) => ({
    node: hour % NODES,
    seconds: (hour + 0.5) * HOUR,
  }));
  await simulateToPage(config, {
    // Links that came round again soon would compress better than real ones.
    links: simulate({ nodes: NODES, rounds: 100_003, loss: LOSS }).graphs,
    down: [{ node: 3, from: 2 * DAY, to: 3 * DAY }],
    ...{ page, press, seconds: 7 * DAY },
  });
}

/**
 * From the request for the file until the first frame with the map, the lanes and the plots: the
 * least of a few tries, by the clock and in the processor's time that the page's process took.
 */
async function opening(
  executablePath: string,
  file: string,
): Promise<Record<"seconds" | "cpuSeconds", number>> {
  const browser = await chromium.launch({ executablePath });
  const least = { seconds: Infinity, cpuSeconds: Infinity };
  try {
    for (let tries = 0; tries < TRIES; tries++) {
      const page = await browser.newPage();
      const tools = await page.context().newCDPSession(page);
      await tools.send("Performance.enable");
      await page.goto(pathToFileURL(file).href);
      await page.waitForFunction(() => document.querySelector("#plots canvas"));
      const frameMs = await page.evaluate(() => new Promise<number>(requestAnimationFrame));
      const { metrics } = await tools.send("Performance.getMetrics");
      const cpuSeconds = metrics.find(({ name }) => name === "ProcessTime")?.value ?? NaN;
      least.seconds = Math.min(least.seconds, frameMs / 1000);
      least.cpuSeconds = Math.min(least.cpuSeconds, cpuSeconds);
      await page.close();
    }
    return least;
  } finally {
    await browser.close();
  }
}

export async function* pageRows(): AsyncGenerator<Row> {
  const folder = await mkdtemp(join(tmpdir(), "rootlock-bench-"));
  const page = join(folder, "week.html");
  try {
    await writeWeek(folder, page);
    const megabytes = (await stat(page)).size / 1e6;
    const what = `the page of a week of ${NODES} nodes`;
    yield { what, measured: `${megabytes.toFixed(2)} MB`, target: "5 MB", met: megabytes < 5 };
    const browser = findChromium();
    if (!browser) return yield { what: "opens in", measured: "skipped: needs Chromium" };
    const { seconds, cpuSeconds } = await opening(browser, page);
    yield {
      what: "opens in",
      measured: `${seconds.toFixed(2)} s, of which ${cpuSeconds.toFixed(2)} s computing`,
      target: "2 s",
      met: seconds <= 2,
    };
  } finally {
    await rm(folder, { recursive: true });
  }
}
