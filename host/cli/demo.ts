/** `npm start`: the main job, on a generated network. */
import { addEdge, silentGraphs } from "../model/graphs.js";
import { seededRandom } from "../model/random.js";
import { traceOf, type Trace } from "../model/trace.js";
import { checkText } from "../report/text/check.js";
import { planText } from "../report/text/plan.js";
import { replayText } from "../report/text/replay.js";
import { report } from "../report/html/report.js";
import { printLines } from "./output.js";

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

const { out, check, replay, plan } = await report(farmTrace(400), {
  out: "rootlock-demo.html",
  title: "a generated farm",
  inputs: [30, 60, 10, 30, 15],
});

printLines([
  "Five nodes on a farm have lossy, lopsided links. Will they agree on a sampling period?",
  ...["", "$ rootlock check", ...checkText(check)],
  ...(replay ? ["", "$ rootlock replay", ...replayText(replay)] : []),
  ...(plan ? ["", "$ rootlock plan", ...planText(plan)] : []),
  ...["", "$ rootlock report", `Wrote ${out}. Open it in a browser.`],
]);
