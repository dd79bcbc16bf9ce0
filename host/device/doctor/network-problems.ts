/** What keeps boards that are each well from working together, and what to do about it. */
import { InputError } from "../../errors.js";
import type { Config } from "../../project/config.js";
import { traitsOf } from "../../project/node-names.js";
import { scheduleFor } from "../../project/schedule.js";
import { count, list } from "../../words.js";
import { storedKey } from "../console/files.js";
import { checksumOf, networkTag, type Network } from "../console/lines.js";
import type { ExaminedBoard, Problem } from "./doctor-options.js";
import type { Examination } from "./examination.js";

/** Fewer rounds prove nothing of a link, and fewer strange frames may be noise. */
const ENOUGH = 3;
const FLASH_AGAIN = "run `rootlock flash` for it, in the project that the others are from";

/** What the boards are compared with. Whatever is left out is taken from most of the boards. */
export interface Expected {
  config?: Config;
  /** Null for a network with no key. */
  key?: Uint8Array | null;
}

/** Adds to each board's problems, and says whose key it has. */
export function compareBoards(examinations: Examination[], { config, key }: Expected): void {
  const flashed = examinations.filter(({ status }) => status);
  const boards = flashed.map(({ result }) => result);
  compareKeys(flashed, key);
  compareSettings(boards, config);
  const well = boards.filter(({ running, problems }) => running && !problems.some(isolates));
  // An attached board that is amiss explains the strange frames that the others hear.
  const explained = boards.some(({ problems }) => problems.some(misleads));
  for (const board of well) {
    const others = well.filter((other) => other !== board);
    const twin = others.find(({ node }) => node === board.node);
    const found = twin
      ? twinProblem(twin)
      : ((explained ? undefined : strangerProblem(board)) ?? linkProblem(board, others));
    if (found) board.problems.push(found);
  }
}

function isolates(problem: Problem): boolean {
  return misleads(problem) || problem.kind === "radio" || problem.kind === "port";
}

function misleads({ kind }: Problem): boolean {
  return kind === "key" || kind === "settings";
}

/** The first item whose mark is the commonest. */
function commonest<Item>(items: Item[], markOf: (item: Item) => unknown): Item {
  const votes = (item: Item): number =>
    items.filter((other) => markOf(other) === markOf(item)).length;
  return items.reduce((best, item) => (votes(item) > votes(best) ? item : best), items[0]);
}

function compareKeys(flashed: Examination[], key: Expected["key"]): void {
  const model = key === undefined ? commonest(flashed, (one) => one.keyChecksum) : undefined;
  const expected = key ? checksumOf(storedKey(key)) : model?.keyChecksum;
  const whose = model ? `node ${model.result.node}` : "the project";
  for (const { keyChecksum, result } of flashed) {
    result.key = keyChecksum === undefined ? "none" : keyChecksum === expected ? "same" : "other";
    if (keyChecksum === expected) continue;
    const message =
      keyChecksum === undefined
        ? `it has no key, and ${whose} has one`
        : expected === undefined
          ? `it has a key, and ${whose} has none`
          : `it has another key than ${whose}`;
    result.problems.push({ kind: "key", message, remedy: FLASH_AGAIN });
  }
}

function compareSettings(boards: ExaminedBoard[], config?: Config): void {
  const networkOf = (board: ExaminedBoard): Network => board.network as Network;
  const model = commonest(boards, (board) => networkTag(networkOf(board)));
  for (const board of boards) {
    const its = networkOf(board);
    // A survey is as good as the project's own firmware, if the others run it too.
    const project = config && networkFor({ ...config, survey: networkOf(model).survey });
    const expected = project ?? networkOf(model);
    if (networkTag(its) === networkTag(expected)) continue;
    const differences = (["networkId", "nodes", "diameter", "roundMs", "survey"] as const)
      .filter((name) => String(its[name]) !== String(expected[name]))
      .map((name) => `${name} ${its[name]}, not ${expected[name]}`);
    const details = differences.length > 0 ? `: ${differences.join("; ")}` : "";
    board.problems.push({
      kind: "settings",
      message: `it was flashed with other settings than ${project ? "rootlock.json has" : `node ${model.node}`}${details}`,
      remedy: FLASH_AGAIN,
    });
  }
}

/** What a board that is flashed from `config` says of itself, if that can be built. */
function networkFor(config: Config): Network | undefined {
  try {
    const traits = traitsOf(config);
    const { networkId, fingerprint, diameter, instanceRounds, roundMs } = scheduleFor(config);
    const { nodes, survey } = config;
    return { networkId, fingerprint, nodes, diameter, instanceRounds, roundMs, survey, ...traits };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function twinProblem({ node, port }: ExaminedBoard): Problem {
  const remedy = "flash one of them --as another node";
  return { kind: "firmware", message: `it is node ${node}, and so is ${port}`, remedy };
}

function strangerProblem({ dropped, heard }: ExaminedBoard): Problem | undefined {
  const { forged = 0, otherConfiguration = 0 } = dropped?.lately ?? {};
  const unheard = Object.keys(heard).filter((name) => heard[name] === 0);
  const suspects = unheard.length > 0 ? `; it does not hear ${list(unheard)}` : "";
  const remedy = "attach the other nodes too, and flash any that differs again";
  if (forged >= ENOUGH)
    return {
      kind: "key",
      message: `it refused ${count(forged, "frame")} from a node with another key or other settings, or from a stranger${suspects}`,
      remedy: `${remedy}; if the frames are a neighbour's, choose another networkId`,
    };
  if (otherConfiguration < ENOUGH) return undefined;
  const message = `it dropped ${count(otherConfiguration, "frame")} from a node with other settings${suspects}`;
  return { kind: "settings", message, remedy };
}

/** A missing link is no fault in itself: only a node that none of the attached ones is linked to. */
function linkProblem(board: ExaminedBoard, others: ExaminedBoard[]): Problem | undefined {
  const listeners = others.filter(({ rounds }) => rounds >= ENOUGH);
  if (board.rounds < ENOUGH || listeners.length === 0) return undefined;
  const deaf = Object.values(board.heard).every((rounds) => rounds === 0);
  const mute = listeners.every(({ heard }) => !heard[board.node as string]);
  if (!deaf && !mute) return undefined;
  const both = "it hears nobody, and no attached node hears it";
  return {
    kind: "link",
    message: deaf ? (mute ? both : "it hears nobody") : "no attached node hears it",
    remedy:
      "bring it nearer, check its aerial and the radio's supply, and flash all boards with one radio and channel",
  };
}
