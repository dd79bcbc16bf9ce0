/** `npm start`: the main job, on a generated network. */
import { replay } from "../harness/replay.js";
import { check } from "../model/check.js";
import { addEdge, silentGraphs } from "../model/graphs.js";
import { seededRandom } from "../model/random.js";
import { traceOf } from "../model/trace.js";
import { checkText } from "../report/check-text.js";
import { replayText } from "../report/replay-text.js";
import { printLines } from "./output.js";

const random = seededRandom(1);
const graphs = silentGraphs(5, 200);
for (let round = 0; round < graphs.rounds; round++)
  for (let src = 0; src < 5; src++)
    for (let dst = 0; dst < 5; dst++) if (random() >= 0.25) addEdge(graphs, round, src, dst);
const trace = traceOf(graphs, { nodes: ["barn", "gate", "pond", "shed", "well"] });

printLines([
  "Five nodes lose a quarter of their messages. Will they agree on a sampling period?",
  "",
]);
printLines(["$ rootlock check", ...checkText(check(trace)), ""]);
printLines([
  "$ rootlock replay",
  ...replayText(await replay(trace, { inputs: [30, 60, 10, 30, 15] })),
]);
