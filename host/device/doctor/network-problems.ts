/** What keeps boards that are each well from working together, and what to do about it. */
import type { Config } from "../../project/config.js";
import { namedSeats, namesOf } from "../../project/seats.js";
import { count, list } from "../../words.js";
import { storedKey } from "../console/files.js";
import { checksumOf, isSameNetwork, networkTag, type Network } from "../console/lines.js";
import { networkFor } from "../console/project.js";
import type { ExaminedBoard, Problem } from "./doctor-options.js";
import type { Examination } from "./examination.js";
import { judgeLinks, type LinkVerdict } from "./link-problems.js";
import { healthOf } from "./outlook.js";
import { withReports } from "./report-problems.js";

/** Fewer strange frames may be noise. */
const ENOUGH = 3;
const FLASH_AGAIN = "run `rootlock flash` for it, in the project that the others are from";

/** What the boards are compared with. Whatever is left out is taken from most of the boards. */
export interface Expected {
  config?: Config;
  /** Null for a network with no key. */
  key?: Uint8Array | null;
}

/** Adds to each board's problems, and says whose key it has. Returns what is no one board's. */
export function compareBoards(examinations: Examination[], { config, key }: Expected): LinkVerdict {
  const flashed = examinations.filter(({ status }) => status);
  const boards = flashed.map(({ result }) => result);
  compareKeys(flashed, key);
  compareSettings(boards, config);
  const well = boards.filter(({ running, problems }) => running && !problems.some(isolates));
  // An attached board that is amiss explains the strange frames that the others hear.
  const explained = boards.some(({ problems }) => problems.some(misleads));
  for (const board of well) {
    const twin = well.find((other) => other !== board && other.node === board.node);
    const found = twin ? twinProblem(twin) : explained ? undefined : strangerProblem(board);
    if (found) board.problems.push(found);
  }
  return judgeNetwork(examinations, well);
}

function judgeNetwork(examinations: Examination[], well: ExaminedBoard[]): LinkVerdict {
  const attached = well.map(({ node }) => node as string);
  const amiss = examinations
    .map(({ result }) => result.node)
    .filter((node) => !attached.includes(node as string));
  const relayed = examinations
    .filter(({ result }) => well.includes(result))
    .flatMap((one) => [...one.relayed.values()]);
  const seats = well[0]?.network?.nodes ?? [];
  const outsiders = outsidersAmong(seats, examinations, well).filter(
    (node) => !attached.includes(node),
  );
  const evidence = {
    nodes: namesOf(seats).filter((node) => ![...amiss, ...outsiders].includes(node)),
    attached,
    listeners: [
      ...well.map(({ node, rounds, heard }) => ({ node: node as string, rounds, heard })),
      ...relayed.filter(({ node }) => !attached.includes(node)),
    ],
  };
  const outlooks = examinations.flatMap(
    ({ result, outlook }) => (well.includes(result) && outlook) || [],
  );
  const live = judgeLinks(evidence);
  const verdict = outlooks.length > 0 ? withReports(live, evidence, healthOf(outlooks)) : live;
  const problems = verdict.problems.filter(({ nodes, ...problem }) => {
    const board = nodes.length === 1 && well.find(({ node }) => node === nodes[0]);
    if (board) board.problems.push(problem);
    return !board;
  });
  if (outsiders.length > 0) verdict.notJudged.push(`${list(outsiders)}: retired, or yet to join`);
  return { ...verdict, problems, notJudged: [...new Set(verdict.notJudged)] };
}

/** The named nodes that are no members in the newest record that a sound board holds. */
function outsidersAmong(
  seats: string[],
  examinations: Examination[],
  well: ExaminedBoard[],
): string[] {
  const [newest] = examinations
    .flatMap(({ record, result }) =>
      record && record.version >= 0 && well.includes(result) ? record : [],
    )
    .sort((a, b) => b.version - a.version);
  if (!newest) return [];
  return namedSeats(seats).flatMap((id) => (newest.members & (1 << id) ? [] : seats[id]));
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
  const model = commonest(boards, (board) => networkTag({ ...networkOf(board), nodes: [] }));
  for (const board of boards) {
    const its = networkOf(board);
    // A survey is as good as the project's own firmware, if the others run it too.
    const project = config && networkFor({ ...config, survey: networkOf(model).survey });
    const expected = project ?? networkOf(model);
    if (isSameNetwork(its, expected)) continue;
    const differences = (
      ["networkId", "nodes", "diameter", "roundMs", "survey", "channels"] as const
    )
      .filter((name) => its[name] !== undefined && expected[name] !== undefined)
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

function twinProblem({ node, port }: ExaminedBoard): Problem {
  const remedy = "flash one of them --as another node";
  return { kind: "firmware", message: `it is node ${node}, and so is ${port}`, remedy };
}

function strangerProblem({ dropped, heard, rounds }: ExaminedBoard): Problem | undefined {
  const { forged = 0, otherConfiguration = 0, damaged = 0 } = dropped?.lately ?? {};
  const unheard = Object.keys(heard).filter((name) => heard[name] === 0);
  const suspects = unheard.length > 0 ? `; it does not hear ${list(unheard)}` : "";
  const remedy =
    unheard.length > 0
      ? `attach ${list(unheard)} too, and \`doctor\` compares the key and the settings`
      : "switch off any board that was replaced; if the frames are a neighbour's, choose another networkId";
  if (otherConfiguration >= ENOUGH) {
    const message = `it dropped ${count(otherConfiguration, "frame")} from a node with other settings${suspects}`;
    return { kind: "settings", message, remedy };
  }
  if (forged >= ENOUGH) {
    const message = `it refused ${count(forged, "frame")}, and cannot tell whether they had another key or other settings, or were damaged${suspects}`;
    return { kind: "stranger", message, remedy };
  }
  // To a node with no key, the frames of a node that has one all look damaged.
  if (damaged < Math.max(ENOUGH, rounds / 2) || unheard.length === 0) return undefined;
  const message = `it dropped ${count(damaged, "frame")}, and cannot tell whether they were damaged or had a key or other settings${suspects}`;
  return { kind: "stranger", message, remedy };
}
