/** Times a board's interpreter, and its clock against this computer's. */
import { upperMedian } from "../../model/percentile.js";
import type { Remote } from "../console/commands.js";
import type { BoardConsole } from "../console/console.js";
import type { ExaminedBoard } from "./doctor-options.js";

/** Short enough to cost a running node one slot at most. */
const TURNS = 200;
const RUNS = 3;
const RUN_MS = 5000;
const READINGS = 5;

/** The middle of a few runs of the loop that the schedule is counted in, less the cost of timing it. */
export async function measureLoopMs(remote: Remote): Promise<number | null> {
  // A lab board's code takes no time, unless it is told how much there was.
  const spend = "process.spendLoops&&process.spendLoops(n)";
  const time = (turns: number): string =>
    `((i,t,n)=>{t=getTime();for(i=0;i<${turns};i=i+1);${spend};return getTime()-t})(0,0,${turns})`;
  const runs: number[] = [];
  for (let run = 0; run < RUNS; run++)
    runs.push(Number(await remote.ask(`${time(TURNS)}-${time(0)}`, RUN_MS)));
  const loopMs = (1000 * upperMedian(runs)) / TURNS;
  return loopMs > 0 ? Number(loopMs.toPrecision(3)) : null;
}

/** The board's clock showed `boardMs` at some moment between the other two, which are ours. */
export interface Reading {
  boardMs: number;
  sentMs: number;
  answeredMs: number;
}

/** The quickest of a few. A checked command is too long for this, so the time is printed twice. */
export async function readClock(board: BoardConsole): Promise<Reading | undefined> {
  const readings: Reading[] = [];
  for (let count = 0; count < READINGS; count++) {
    const sentMs = performance.now();
    const reply = await board.exchange('(t=>print("@",t,t))(getTime())', /@ (-?[\d.]+) \1\s*$/);
    // An answer that is only late would be taken for that to the next question.
    if (!reply) break;
    readings.push({ boardMs: 1000 * Number(reply[1]), sentMs, answeredMs: performance.now() });
  }
  return readings.sort((a, b) => a.answeredMs - a.sentMs - (b.answeredMs - b.sentMs))[0];
}

export function clockBetween(first?: Reading, last?: Reading): ExaminedBoard["clock"] {
  if (!first || !last || last.sentMs <= first.answeredMs) return null;
  const ppmOver = (ourMs: number): number => 1e6 * ((last.boardMs - first.boardMs) / ourMs - 1);
  const least = ppmOver(last.answeredMs - first.sentMs);
  const most = ppmOver(last.sentMs - first.answeredMs);
  const ppm = Math.round((least + most) / 2);
  return { ppm, uncertaintyPpm: Math.ceil(Math.max(Math.abs(most - ppm), Math.abs(least - ppm))) };
}
