/** `npm start`: an alarm in the simulator, and a plan for a generated site. */
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { addEdge, silentGraphs } from "../model/graphs.js";
import { seededRandom } from "../model/random.js";
import { traceOf, type Trace } from "../model/trace.js";
import { loadConfig } from "../project/config.js";
import { init } from "../project/init.js";
import { planText } from "../report/text/plan.js";
import { replayText } from "../report/text/replay.js";
import { timedText } from "../report/text/timed.js";
import { report } from "../report/html/report.js";
import { simulateToPage } from "../report/html/run-page.js";
import { printLines } from "./output.js";

const NETWORK_PAGE = "rootlock-demo-network.html";

/** Where each node stands, in metres, and how far its radio carries. */
const FARM = [
  { name: "barn", x: 0, y: 0, range: 95 },
  { name: "gate", x: 85, y: 35, range: 70 },
  { name: "pond", x: -20, y: 55, range: 60 },
  { name: "shed", x: 35, y: 10, range: 85 },
  { name: "well", x: 25, y: 45, range: 75 },
];

function farmTrace(rounds: number): Trace {
  const random = seededRandom(1);
  const graphs = silentGraphs(FARM.length, rounds);
  for (let round = 0; round < rounds; round++)
    FARM.forEach((from, src) =>
      FARM.forEach((to, dst) => {
        const distance = Math.hypot(from.x - to.x, from.y - to.y);
        if (random() < 0.97 / (1 + (distance / from.range) ** 5)) addEdge(graphs, round, src, dst);
      }),
    );
  return traceOf(graphs, { nodes: FARM.map(({ name }) => name) });
}

async function alarmText({ nodes, graphs }: Trace): Promise<string[]> {
  const folder = await mkdtemp(join(tmpdir(), "rootlock-demo-"));
  try {
    await init(folder, { example: "alarm", nodes, wakeSeconds: 10 });
    const config = await loadConfig(folder);
    const result = await simulateToPage(config, {
      page: NETWORK_PAGE,
      title: "An alarm on a farm",
      positions: FARM.map(({ name, x, y }) => ({ node: name, x, y, z: 0 })),
      links: graphs,
      seconds: 60,
      press: [{ node: "barn", seconds: 20 }],
      down: [{ node: "pond", from: 0 }],
    });
    return timedText(result, config);
  } finally {
    await rm(folder, { recursive: true });
  }
}

const farm = farmTrace(400);
printLines([
  "Five nodes on a farm have lossy, lopsided links. The pond's is dead, and at 20 s someone presses the barn's button.",
  ...["", `$ rootlock simulate --timed --page ${NETWORK_PAGE}`, ...(await alarmText(farm))],
]);

const { out, replay, plan } = await report(farm, {
  out: "rootlock-demo.html",
  title: "a generated farm",
  inputs: [30, 60, 10, 30, 15],
  within: 30,
  batteryDays: 180,
});
printLines([
  ...["", "Which settings give an answer within 30 s, and half a year on two AA cells?"],
  ...(plan ? ["", "$ rootlock plan", ...planText(plan)] : []),
  ...(replay ? ["", "$ rootlock replay", ...replayText(replay)] : []),
  ...["", "$ rootlock report", `Wrote ${out}.`],
  ...["", `Open ${NETWORK_PAGE} in a browser to see the alarm at work, and ${out} for the plan.`],
]);
