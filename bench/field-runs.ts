/** Days in the life of a network: MDBT42Qs at ±500 ppm, in range of each other, with 20% loss. */
import { simulateTimed } from "../host/harness/timed/simulate.js";
import type { TimedOptions, TimedResult } from "../host/harness/timed/simulate.js";
import { roundsOf } from "../host/harness/timed/scenario.js";
import { randomBelow, randomOrder, seededRandom } from "../host/model/random.js";
import { packageFile } from "../host/package.js";
import { configFrom, type Config, type ConfigFields } from "../host/project/config.js";
import { EXAMPLE_FIELDS, type ExampleName } from "../host/project/examples.js";
import { graphsFrom } from "../host/simulate/links.js";
import { LOSS } from "./figures.js";

export type Fields = Omit<ConfigFields, "board">;

export type InRange = (src: number, dst: number) => boolean;

/** The links are played again after so many rounds: a prime, so that no period falls in with it. */
const LINK_ROUNDS = 20_011;

export function networkOf(fields: Fields, example?: ExampleName): Promise<Config> {
  if (!example) return configFrom({ board: "mdbt42q", ...fields });
  const its = { ...EXAMPLE_FIELDS[example], app: "app.ts" };
  return configFrom({ board: "mdbt42q", ...its, ...fields }, packageFile("examples", example));
}

export function runLossy(
  config: Config,
  seed: number,
  options: TimedOptions,
  inRange: InRange = () => true,
): Promise<TimedResult> {
  const rounds = Math.min(roundsOf(options, config), LINK_ROUNDS);
  const random = seededRandom(seed);
  const links = graphsFrom(
    { nodeCount: config.nodeCount, rounds },
    (src, dst) => inRange(src, dst) && random() >= LOSS,
  );
  return simulateTimed(config, { seed, links, driftPpm: 500, ...options });
}

export interface Presses {
  count: number;
  /** One press falls at random in the first half of each such time. The first is left for booting. */
  everySeconds: number;
  /** So many nodes, drawn at random, never have power. */
  dead?: number;
  /** So many, drawn at random, hear nothing from the first press on. They are not pressed. */
  deaf?: number;
  inRange?: InRange;
  options?: TimedOptions;
}

/** Runs the alarm. `waits` has the seconds from each press until the last node that can hear was told. */
export async function runPresses(
  config: Config,
  seed: number,
  { count, everySeconds, dead = 0, deaf: deafCount = 0, inRange, options }: Presses,
): Promise<TimedResult & { waits: number[] }> {
  const random = seededRandom(seed, 1);
  const living = randomOrder(random, config.nodeCount);
  const down = living.splice(0, dead).map((node) => ({ node, from: 0 }));
  const deaf = living.splice(0, deafCount).map((node) => ({ node, from: everySeconds }));
  const press = Array.from({ length: count }, (_, at) => ({
    node: config.nodes[living[randomBelow(random, living.length)]],
    seconds: (at + 1 + random() / 2) * everySeconds,
  }));
  const run = await runLossy(
    config,
    seed,
    { seconds: (count + 1) * everySeconds, press, down, deaf, ...options },
    inRange,
  );
  const waits = press.map(({ seconds: from }, at) => {
    const to = press[at + 1]?.seconds ?? Infinity;
    const told = run.prints.filter(({ seconds }) => from < seconds && seconds < to);
    // A node that reboots prints what it knows once more.
    const firsts = new Map(told.toReversed().map(({ node, seconds }) => [node, seconds]));
    return firsts.size === living.length ? Math.max(...firsts.values()) - from : Infinity;
  });
  return { ...run, waits };
}

/** For each sample of the example `together` that all nodes took: the ms from the first to the last. */
export function spreadsOf({ prints, nodes }: TimedResult): number[] {
  const times = new Map<string, number[]>();
  for (const { text, seconds } of prints) {
    const [sample] = text.split(":");
    times.set(sample, [...(times.get(sample) ?? []), 1000 * seconds]);
  }
  return [...times.values()]
    .filter((each) => each.length === nodes.length)
    .map((each) => Math.max(...each) - Math.min(...each));
}

/** For seeds 1 to `count`, one after another. */
export async function seeds<Run>(
  count: number,
  run: (seed: number) => Promise<Run>,
): Promise<Run[]> {
  const runs: Run[] = [];
  for (let seed = 1; seed <= count; seed++) runs.push(await run(seed));
  return runs;
}
