/** From options to a trace, by way of an adversary or a link model. */
import { InputError, oneOf, wholeNumber } from "../errors.js";
import { needsOf } from "../harness/replay/guarantees.js";
import {
  DESKTOP_ALGORITHMS,
  isQuorum,
  type DesktopAlgorithm,
} from "../harness/replay/algorithms.js";
import { MAX_DIAMETER, MAX_ROSTER } from "../project/limits.js";
import { gainDbOf, type Tuning } from "../project/tuning.js";
import { checkBound } from "../model/check.js";
import type { Graphs } from "../model/graphs.js";
import {
  checkSeed,
  randomBetween,
  randomOrder,
  seededRandom,
  type Random,
} from "../model/random.js";
import { compareNames, MAX_NODES, maxRounds, traceOf, type Trace } from "../model/trace.js";
import { admissible, chain, churn } from "./adversaries.js";
import { calmAmidChaos } from "./chaos.js";
import {
  burstyLinks,
  distanceLinks,
  independentLoss,
  partition,
  scatter,
  silence,
  type Outage,
  type Point,
  type Size,
} from "./links.js";
import { MODELS, type Model } from "./models.js";

export interface Position extends Point {
  node: string;
}

export interface SimulateOptions {
  /** Defaults to the first model that takes all the options given: `loss`, if there are none. */
  model?: Model;
  /** How many. Defaults to 5, or to the number of `positions`. */
  nodes?: number;
  /** Defaults to 200; for `admissible`, to enough for a late period and the slowest decision. */
  rounds?: number;
  /** Defaults to 1. */
  seed?: number;
  /** The share of messages lost. Defaults to 0; for `bursty`, to 0.2. */
  loss?: number;
  /** The mean length of a bad spell, in rounds. Defaults to 5. */
  burst?: number;
  /** The share lost in a good spell and in a bad one. They default to 0 and 1. */
  goodLoss?: number;
  badLoss?: number;
  /** In metres. Defaults to places at random, about half of `range` apart. */
  positions?: Position[];
  /** The distance at which half the messages arrive. Defaults to 30 metres. */
  range?: number;
  /** `range` is for an nRF24 at 1000 kbit/s and 0 dBm, and these lengthen or shorten it. */
  dataRateKbps?: Tuning["dataRateKbps"];
  powerDbm?: Tuning["powerDbm"];
  /** The nodes that are cut off or silent, by number. Defaults to some at random. */
  cut?: number[];
  /** The first and the last round of the outage. They default to the middle third. */
  from?: number;
  to?: number;
  /** D. Defaults to 2, or to n-1 if that is less or the model is `chain`. */
  diameter?: number;
  /** x, the length of the stable period. Defaults to what `algorithm` needs: D+1, 4(N-1) or 4. */
  stability?: number;
  /** The round in which the stable period begins. Defaults to a late one. */
  stableFrom?: number;
  /** With `bound`, says how long `admissible` must be stable and how long it goes on after. */
  algorithm?: DesktopAlgorithm;
  bound?: number;
}

type Option = keyof SimulateOptions;

/** The options that only some models take. */
const TAKES: Record<Model, Option[]> = {
  loss: ["loss"],
  bursty: ["loss", "burst", "goodLoss", "badLoss"],
  distance: ["loss", "positions", "range"],
  partition: ["loss", "cut", "from", "to"],
  silent: ["loss", "cut", "from", "to"],
  admissible: ["stability", "stableFrom"],
  churn: [],
  chain: [],
};
const SPECIFIC = [...new Set(Object.values(TAKES).flat())];
const DEFAULT_NODES = 5;
const DEFAULT_ROUNDS = 200;
const DEFAULT_RANGE = 30;

export function modelFor(options: SimulateOptions, usual: Model = "loss"): Model {
  const given = SPECIFIC.filter((option) => options[option] !== undefined);
  const takers = (option: Option): Model[] => MODELS.filter((some) => TAKES[some].includes(option));
  const fitting = [usual, ...MODELS].find((some) =>
    given.every((option) => TAKES[some].includes(option)),
  );
  const model = oneOf("--model", options.model ?? fitting ?? takers(given[0])[0], MODELS);
  const stray = given.find((option) => !TAKES[model].includes(option));
  if (!stray) return model;
  const flag = stray.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  throw new InputError(`--${flag} is for --model ${takers(stray).join(", ")}, not for ${model}`);
}

/** The same options give the same trace. Nodes are named from 0, or as in `positions`. */
export function simulate(options: SimulateOptions = {}): Trace {
  const random = seededRandom(checkSeed(options.seed));
  const positions = options.positions?.toSorted((a, b) => compareNames(a.node, b.node));
  if (positions && (options.nodes ?? positions.length) !== positions.length)
    throw new InputError(`--nodes is ${options.nodes}, but --positions has ${positions.length}`);
  const graphs = generate(random, {
    ...options,
    positions,
    nodes: positions?.length ?? options.nodes,
  });
  return traceOf(graphs, positions && { nodes: positions.map(({ node }) => node) });
}

function generate(random: Random, options: SimulateOptions): Graphs {
  const model = modelFor(options);
  const { loss = 0, range = DEFAULT_RANGE } = options;
  const size = (least: number, most: number): Size => sizeFor(options, least, most);
  switch (model) {
    case "loss":
      return independentLoss(random, size(1, MAX_NODES), loss);
    case "bursty": {
      const { loss = 0.2, burst = 5, goodLoss = 0, badLoss = 1 } = options;
      return burstyLinks(random, size(1, MAX_NODES), { loss, burst, goodLoss, badLoss });
    }
    case "distance": {
      const { nodeCount, rounds } = size(1, MAX_NODES);
      const points = options.positions ?? scatter(random, nodeCount, range / 2);
      return distanceLinks(random, rounds, points, range, loss, gainDbOf(options));
    }
    case "partition":
    case "silent": {
      const whole = size(2, MAX_NODES);
      const outage = outageFor(random, model, whole, options);
      return (model === "silent" ? silence : partition)(random, whole, loss, outage);
    }
    case "admissible":
      return admissibleFor(random, size(2, MAX_ROSTER), options);
    case "churn":
      return churn(random, size(2, MAX_ROSTER), diameterFor(options) as number);
    case "chain":
      return chain(random, size(2, MAX_ROSTER), diameterFor(options) as number);
  }
}

function sizeFor(
  { nodes = DEFAULT_NODES, rounds = DEFAULT_ROUNDS }: SimulateOptions,
  leastNodes: number,
  mostNodes: number,
): Size {
  const nodeCount = wholeNumber("--nodes", nodes, leastNodes, mostNodes);
  return { nodeCount, rounds: wholeNumber("--rounds", rounds, 1, maxRounds(nodeCount)) };
}

/** The D that was asked for or that an adversary keeps. A link model promises none. */
export function diameterFor(options: SimulateOptions): number | undefined {
  const { nodes = DEFAULT_NODES, diameter } = options;
  if (diameter !== undefined) return wholeNumber("--diameter", diameter, 1, MAX_DIAMETER);
  const model = modelFor(options);
  if (model === "chain") return nodes - 1;
  const rooted = model === "churn" || (model === "admissible" && !isQuorum(options.algorithm));
  return rooted ? Math.min(2, nodes - 1) : undefined;
}

function outageFor(
  random: Random,
  model: "partition" | "silent",
  { nodeCount, rounds }: Size,
  options: SimulateOptions,
): Outage {
  const drawn = randomOrder(random, nodeCount).slice(0, model === "silent" ? 1 : nodeCount >> 1);
  const nodes = (options.cut ?? drawn).map((node) => wholeNumber("--cut", node, 0, nodeCount - 1));
  if (model === "partition" && new Set(nodes).size % nodeCount === 0)
    throw new InputError("--cut must leave some nodes on each side of the partition");
  const third = options.from === undefined && options.to === undefined ? Math.floor(rounds / 3) : 0;
  const from = wholeNumber("--from", options.from ?? third + 1, 1, rounds);
  const to = wholeNumber("--to", options.to ?? rounds - third, from, rounds);
  return { nodes, from: from - 1, to: to - 1 };
}

function admissibleFor(random: Random, size: Size, options: SimulateOptions): Graphs {
  const { nodeCount } = size;
  const diameter = diameterFor(options) as number;
  const { stability, wait, roundsPerStep } = needsOf(
    oneOf("--algorithm", options.algorithm ?? "locking", DESKTOP_ALGORITHMS),
    checkBound(options.bound ?? nodeCount, nodeCount, MAX_ROSTER),
    diameter,
  );
  const most = options.rounds ?? maxRounds(nodeCount) - 2 * (wait + stability);
  const length = wholeNumber(
    "--stability",
    options.stability ?? stability,
    1,
    maxRounds(nodeCount),
  );
  if (length > most)
    throw new InputError(`a stable period of ${length} rounds does not fit in ${most} rounds`);

  // As late as leaves room for the slowest decision, or halfway if nothing does.
  const spare = options.rounds === undefined ? 2 * wait + stability : most - length;
  const latest = spare > wait ? spare - wait : spare >> 1;
  const drawn = randomBetween(random, Math.ceil(0.75 * latest), latest);
  const from =
    wholeNumber("--stable-from", options.stableFrom ?? drawn + 1, 1, most - length + 1) - 1;
  const rounds = options.rounds ?? from + length + wait;
  if (isQuorum(options.algorithm))
    return calmAmidChaos(random, { nodeCount, rounds }, { from, length });
  return admissible(
    random,
    { nodeCount, rounds },
    { diameter, stability, roundsPerStep },
    { from, length },
  );
}
