/** `rootlock retire`: takes a node out of the members, through an attached board. */
import { retireCommand } from "../../../firmware/state/layout.js";
import { members as seatsIn } from "../../model/graphs.js";
import { nodeId } from "../../project/seats.js";
import { count, list } from "../../words.js";
import type { RetireOptions, RetireResult } from "./change-options.js";
import { change, stateAccess, unchanged, withGateways, type Gateway } from "./gateway.js";
import { findLiving } from "./living.js";

const majorityOf = (members: unknown[]): number => Math.floor(members.length / 2) + 1;

/** `node` is a name or an id. */
export async function retire(
  node: string | number,
  options: RetireOptions = {},
): Promise<RetireResult> {
  const access = await stateAccess(options);
  return withGateways(options, access, async (gateways): Promise<RetireResult> => {
    const [gateway] = gateways;
    if (!gateway) return { ...unchanged(gateway, null), node: String(node), outcome: "refused" };
    const seat = seatOf(node, gateway);
    const name =
      typeof node === "string" && gateway.formerNames[seat] === node
        ? node
        : gateway.status.network.nodes[seat];
    const refusal = await whyNot(seat, gateways, options);
    if (refusal) return { ...unchanged(gateway, refusal), node: name, outcome: "refused" };
    const { outcomes, ...result } = await change(gateway, [retireCommand(seat)], options);
    if (result.ok && result.members?.length === 2)
      result.warnings.push(
        "two members are left, and every change needs both; before you replace either, retire it while it still runs",
      );
    return { ...result, node: name, outcome: outcomes[0] };
  });
}

/** A node whose name has been taken out of rootlock.json already is still known to the board. */
function seatOf(node: string | number, { status, formerNames }: Gateway): number {
  const { nodes } = status.network;
  const isFormer = !nodes.includes(String(node)) && formerNames.includes(String(node));
  return nodeId("retire", node, isFormer ? formerNames : nodes);
}

async function whyNot(
  seat: number,
  gateways: Gateway[],
  options: RetireOptions,
): Promise<string | undefined> {
  const [{ record, status }] = gateways;
  if (record.version < 0) return "the board has yet to hear who the members are";
  const others = seatsIn([record.members]).filter((id) => id !== seat);
  if (others.length === 0) return "it is the last member";
  if (options.force) return undefined;
  const needed = majorityOf(others);
  const living = await findLiving(gateways, others, needed, options);
  if (living.length >= needed) return undefined;
  const names = (ids: number[]): string =>
    list(
      ids.map((id) => status.network.nodes[id]),
      ids.length,
    );
  const missing = others.filter((id) => !living.includes(id));
  return `that would leave ${count(others.length, "member")}, of which ${needed} must be alive, and there is no sign of ${names(missing)}; if they are only out of this board's range, --force retires it`;
}
