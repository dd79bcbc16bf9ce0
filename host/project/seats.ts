/** A seat is a slot in the round, and a place in `nodes`. Its number is its node's id. */
import { InputError } from "../errors.js";
import { emptySeatName, isEmptySeat } from "../model/trace.js";

export { emptySeatName, isEmptySeat };

/** The ids of the seats that have a node. */
export function namedSeats(nodes: string[]): number[] {
  return [...nodes.keys()].filter((id) => !isEmptySeat(nodes, id));
}

export function namesOf(nodes: string[]): string[] {
  return namedSeats(nodes).map((id) => nodes[id]);
}

/** The id of a node that the user has given, for `what`, by name or else by id. */
export function nodeId(what: string, node: string | number, nodes: string[]): number {
  const named = typeof node === "string" ? nodes.indexOf(node.normalize("NFC")) : -1;
  const id = named < 0 && /^\d+$/.test(`${node}`) ? Number(node) : named;
  if (id >= 0 && id < nodes.length) return id;
  throw new InputError(
    `${what}: there is no node ${JSON.stringify(node)}; the nodes are ${namesOf(nodes).join(", ")}`,
  );
}

/** Whether two lists can be of the same seats: nodes may be named or renamed, but none has moved. */
export function seatsAgree(one: string[], other: string[]): boolean {
  const hasMoved = (name: string, id: number): boolean =>
    other.includes(name) && other[id] !== name;
  return one.length === other.length && !one.some(hasMoved);
}
