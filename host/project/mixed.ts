/** `boards` in rootlock.json: nodes that are on another kind of board than the rest. */
import { pinsRule, type Board, type Pins } from "./boards.js";
import { either, flag, isObject, objectOf, recordOf, refined, rule, text } from "./schema/rules.js";

/** What may differ from node to node. */
export interface Hardware {
  board: Board;
  pins: Pins;
  /** The size of the log in the board's Storage; 0 for none. */
  logKb: number;
  batteryMah: number;
  /** Whether its nRF24L01+ module has amplifiers. */
  amplified: boolean;
}

export interface OtherBoard {
  board: string;
  pins?: Partial<Pins>;
  amplified?: boolean;
}

/** Null has always passed here, for the board's own pins. The caller warns of it. */
const itsPinsRule = rule(pinsRule.schema, (what, pins) =>
  pins === null ? null : pinsRule(what, pins),
);

/** By node: a board, or a board and its wiring. */
export const boardsRule = recordOf(
  either(
    isObject,
    objectOf({ board: text, pins: itsPinsRule, amplified: flag }, "with board and pins", ["board"]),
    refined(text, (_, board) => ({ board, pins: {}, amplified: undefined })),
  ),
  'such as {"gate": "esp32"}',
);

interface Network extends Hardware {
  nodes: string[];
  boards: Record<string, Hardware>;
}

/** The settings as one node's board has them. What nodes must share stays as it is. */
export function configOfNode<Settings extends Network>(config: Settings, id: number): Settings {
  const name = config.nodes[id];
  return Object.hasOwn(config.boards, name) ? { ...config, ...config.boards[name] } : config;
}

/** One entry for each bundle that the network needs, with the roster ids that get it. */
export function buildsOf<Settings extends Network>(
  config: Settings,
): { config: Settings; ids: number[] }[] {
  const builds = new Map<string, { config: Settings; ids: number[] }>();
  for (const id of config.nodes.keys()) {
    const its = configOfNode(config, id);
    const key = JSON.stringify([its.board.id, its.pins, its.logKb, its.amplified]);
    builds.set(key, { config: its, ids: [...(builds.get(key)?.ids ?? []), id] });
  }
  return [...builds.values()];
}
