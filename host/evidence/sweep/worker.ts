/** One thread of a sweep. It answers each batch of seeds with a tally. */
import { parentPort, workerData } from "node:worker_threads";
import { runTrials, type Recipe } from "./trials.js";

parentPort?.on("message", (seeds: number[]) =>
  parentPort?.postMessage(runTrials(workerData as Recipe, seeds)),
);
