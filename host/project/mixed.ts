/** `boards` in rootlock.json: nodes that are on another kind of board than the rest. */
import { oneOf } from "../errors.js";
import { pinsRule, type Board, type Pins } from "./boards.js";
import { objectOf, text } from "./fields.js";

/** What may differ from node to node. */
export interface Hardware {
  board: Board;
  pins: Pins;
  /** The size of the log in the board's Storage; 0 for none. */
  logKb: number;
}

export interface OtherBoard {
  board: string;
  pins?: Partial<Pins>;
}

/** By node: a board, or a board and its wiring. */
export function boardsRule(nodes: string[]) {
  return (what: string, value: unknown): [string, OtherBoard][] => {
    const given = objectOf(what, value, 'such as {"gate": "esp32"}');
    return Object.entries(given).map(([node, entry]: [string, unknown]) => {
      oneOf(`each key of ${what}`, node, nodes);
      const its = `${what}.${node}`;
      if (typeof entry !== "object" || entry === null) return [node, { board: text(its, entry) }];
      for (const key of Object.keys(entry)) oneOf(`each key of ${its}`, key, ["board", "pins"]);
      const { board, pins } = entry as Record<string, unknown>;
      return [
        node,
        { board: text(`${its}.board`, board), pins: pinsRule(`${its}.pins`, pins ?? {}) },
      ];
    });
  };
}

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
    const key = JSON.stringify([its.board.id, its.pins, its.logKb]);
    builds.set(key, { config: its, ids: [...(builds.get(key)?.ids ?? []), id] });
  }
  return [...builds.values()];
}
