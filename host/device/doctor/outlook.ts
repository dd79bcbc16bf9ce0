/** What attached boards know of their whole network, and what follows from it. */
import { Chances } from "../../../firmware/reports/layout.js";
import { judgeHealth, type Health } from "../../model/health.js";
import type { HeldReport } from "../../model/reports.js";
import type { Config } from "../../project/config.js";
import { namesOf } from "../../project/seats.js";
import type { Remote } from "../console/commands.js";
import { askReports, reportSecondsOf } from "../console/held-reports.js";
import type { RunningNode } from "../console/inspect.js";
import type { Network } from "../console/lines.js";
import { askNamedNode } from "../console/named-node.js";
import { namedRecord } from "../console/state.js";

export interface Outlook extends RunningNode {
  name: string;
  reports: HeldReport[];
}

/** Null if no node is running. */
export async function askOutlook(remote: Remote, project?: Config): Promise<Outlook | null> {
  const node = await askNamedNode(remote, project);
  if (!node) return null;
  const { id, network } = node.status;
  return { ...node, name: network.nodes[id], reports: await askReports(remote, network) };
}

/** There is at least one outlook, and all are of one network. */
export function healthOf(outlooks: Outlook[], lowVolts?: number): Health {
  const { network } = outlooks[0].status;
  const [record] = outlooks
    .flatMap(({ present }) => (present?.kind === "record" ? present : []))
    .sort((a, b) => b.version - a.version);
  return judgeHealth({
    nodes: namesOf(network.nodes),
    attached: outlooks.map(({ name }) => name),
    reportSeconds: reportSecondsOf(network),
    linkSeconds: linkSecondsOf(network),
    listenedSeconds: Math.max(...outlooks.map(upSecondsOf)),
    reports: outlooks.flatMap(({ reports }) => reports),
    needsMajority: network.algorithm === "quorum",
    ...(record && network.state && namedRecord(record, network.state, network)),
    lowVolts,
  });
}

/** A figure that takes several periods to make is repeated until the next is ready. */
function linkSecondsOf({ reportRounds = 1, wakeRounds = 1, roundMs }: Network): number {
  const periods = Math.ceil((Chances.Least * wakeRounds) / reportRounds);
  return ((2 * periods - 1) * reportRounds * roundMs) / 1000;
}

/** An application that sets the date makes the status line's figure decades too long. */
function upSecondsOf({ name, status: { network, upRounds }, reports }: Outlook): number {
  const isYoung = reports.find(({ node }) => node === name)?.rebooted ?? true;
  const mostRounds = isYoung ? 2 * (network.reportRounds ?? 0) : Infinity;
  return (Math.min(upRounds, mostRounds) * network.roundMs) / 1000;
}
