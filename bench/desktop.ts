/** The targets on Node. */
import { spawnSync } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createLocking } from "../firmware/consensus/locking.js";
import { createLockstep } from "../host/harness/replay/lockstep.js";
import { RootFinder } from "../host/model/components.js";
import { members, type Graphs } from "../host/model/graphs.js";
import { seededRandom } from "../host/model/random.js";
import { traceOf } from "../host/model/trace.js";
import { packageFile } from "../host/package.js";
import { independentLoss } from "../host/simulate/links.js";
import { writeTrace } from "../host/trace/write.js";
import { leastTime, sum, whole, type Row } from "./figures.js";

const MAIN = packageFile("dist/host/cli/main.cjs");
const REPORT_PEAK =
  "data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))";

function lossy(nodeCount: number, rounds: number, loss: number): Graphs {
  return independentLoss(seededRandom(1), { nodeCount, rounds }, loss);
}

export async function* desktopRows(): AsyncGenerator<Row> {
  yield replayRow();
  yield rootsRow();
  yield* checkRows();
  yield helpRow();
}

function replayRow(): Row {
  const graphs = lossy(8, 50_000, 0.2);
  const settings = { nodeCount: 8, bound: 8, diameter: 2, valueBytes: 1, decide: "early" } as const;
  const network = createLockstep(createLocking, settings);
  const seconds = leastTime(5, () => {
    for (let round = 0; round < graphs.rounds; round++) {
      if (round % 156 === 0) network.start([3, 1, 4, 7, 5, 9, 2, 6]);
      network.step(graphs.heard, 8 * round);
    }
  });
  const rate = graphs.heard.length / seconds;
  const measured = `${whole(rate)} node-rounds a second`;
  return { what: "lock-step replay, N = 8", measured, target: "1,000,000", met: rate >= 1e6 };
}

function rootsRow(): Row {
  const row = { what: "root components, 29 nodes, against networkx", target: "50 times" };
  // Sparse enough for some rounds to have several roots.
  const graphs = lossy(29, 1000, 0.88);
  const rounds = [...Array(graphs.rounds).keys()];
  const edges = rounds.map((round) =>
    [...Array(29).keys()].flatMap((dst) =>
      members(graphs.heard, 29 * round + dst).flatMap((src) => (src === dst ? [] : [[src, dst]])),
    ),
  );
  const input = JSON.stringify([29, edges]);
  const python = spawnSync("/usr/bin/python3", [packageFile("bench/roots.py")], { input });
  if (python.status !== 0) return { ...row, measured: "skipped: needs python3-networkx" };
  const theirs = JSON.parse(String(python.stdout)) as { roots: number; seconds: number };

  const finder = new RootFinder(29);
  const countRoots = (): number => sum(rounds.map((round) => finder.find(graphs, round)));
  if (countRoots() !== theirs.roots) throw new Error("networkx finds other root components");
  const ratio = theirs.seconds / leastTime(30, countRoots);
  return { ...row, measured: `${whole(ratio)} times faster`, met: ratio >= 50 };
}

async function* checkRows(): AsyncGenerator<Row> {
  const folder = await mkdtemp(join(tmpdir(), "rootlock-bench-"));
  const measure = async (rounds: number): Promise<[seconds: number, megabytes: number]> => {
    const file = join(folder, "site.trace");
    await writeTrace(file, traceOf(lossy(16, rounds, 0.5)));
    let kilobytes = 0;
    const seconds = leastTime(3, () => {
      const run = spawnSync(process.execPath, [
        "--import",
        REPORT_PEAK,
        MAIN,
        "check",
        file,
        "--json",
      ]);
      if (JSON.parse(String(run.stdout)).rounds !== rounds) throw new Error("check missed rounds");
      kilobytes = Math.max(kilobytes, Number(run.stderr));
    });
    return [seconds, (kilobytes * 1024) / 1e6];
  };
  try {
    // The small ones first: a child's peak memory starts from its parent's.
    const [[start], [tenth], [seconds, megabytes]] = [
      await measure(10),
      await measure(100_000),
      await measure(1_000_000),
    ];
    yield {
      what: "check, 1,000,000 rounds of 16 nodes",
      measured: `${seconds.toFixed(1)} s, ${whole(megabytes)} MB`,
      target: "10 s, 200 MB",
      met: seconds <= 10 && megabytes <= 200,
    };
    const share = (tenth - start) / (seconds - start);
    yield {
      what: "  a tenth of the rounds, less start-up",
      measured: `${share.toFixed(2)} of the time`,
      target: "about 0.1",
      met: share > 0.05 && share < 0.2,
    };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** With no environment, since a variable such as NODE_EXTRA_CA_CERTS slows bare Node down. */
function helpRow(): Row {
  const startUp = (...args: string[]): number =>
    leastTime(20, () => spawnSync(process.execPath, args, { env: {} }));
  const ratio = startUp(MAIN, "--help") / startUp("-e", "");
  const measured = `${ratio.toFixed(2)} times bare Node`;
  return { what: "rootlock --help", measured, target: "2 times", met: ratio <= 2 };
}
