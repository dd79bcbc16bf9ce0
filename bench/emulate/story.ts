/** A run is a project, its boards, and a story: steps that act on them or check what they did. */
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { loadConfig } from "../../host/project/config.js";
import { init, type InitOptions } from "../../host/project/init.js";
import type { Row } from "../figures.js";
import { isSound } from "./checks.js";
import type { Renode } from "./renode.js";
import { Site, type Step } from "./site.js";
import { links, speed, wait } from "./steps.js";

export interface Run {
  /** For `rootlock init`. The board is an MDBT42Q. */
  project: InitOptions;
  /** How many of the roster's nodes have a board. By default all do. */
  boards?: number;
  /** It begins with blank boards at 24 MIPS that are switched on, and hear each other perfectly. */
  story: Step[];
}

/** Where the project is no example. */
const APPLICATION = `
export function propose(instance: number, node: number): number {
  return (instance % 20) * 10 + node;
}
export function decided(value: number | null, instance: number): void {
  if (value !== null) print("decided " + instance + " " + value);
}
`;
/** Neighbours' clocks err in opposite ways, by most of what the board's file allows. */
const CLOCKS_PPM = [0, 400, -400, 250, -250];

/** Stops at a step that throws, since those after it would show nothing. */
export async function* play(
  run: Run,
  { renode, image, folder }: { renode: Renode; image: Buffer; folder: string },
): AsyncGenerator<Row> {
  await mkdir(folder);
  if (!run.project.example) await writeFile(join(folder, "app.ts"), APPLICATION);
  await init(folder, { board: "mdbt42q", networkId: 1, ...run.project });
  const config = await loadConfig(folder);
  const boards = Array.from({ length: run.boards ?? config.nodeCount }, (_, id) => id);
  const site = new Site(renode, folder, config, boards);
  await site.order("begin", image.toString("hex"));
  for (const board of boards) await site.order("add", CLOCKS_PPM[board % CLOCKS_PPM.length]);
  await site.setPower(boards, true);
  try {
    for (const step of [speed(24), links({}), wait(1), ...run.story, isSound()]) {
      const row = await step(site);
      if (row) yield row;
    }
  } catch (error) {
    yield { what: "the story", measured: String(error), target: "to end", met: false };
  }
}
