/** The reports that a board holds: the newest of each node. */
import type { NumberedReport } from "../../model/reports.js";
import { decodeReport } from "../../project/reports.js";
import type { Remote } from "./commands.js";
import type { Network } from "./lines.js";

export async function askReports(remote: Remote, network: Network): Promise<NumberedReport[]> {
  if (!network.reportRounds) return [];
  const all = `[${[...network.nodes.keys()]}].map(i=>btoa(rootlock.heldReport(i)))`;
  const reply = await remote.ask(`global.rootlock&&rootlock.node&&${all}`);
  return (Array.isArray(reply) ? reply : []).flatMap(
    (text) => decodeReport(network, Buffer.from(String(text), "base64")) ?? [],
  );
}

/** Null for a network that makes no reports. */
export function reportSecondsOf({ reportRounds, roundMs }: Network): number | null {
  return reportRounds ? (reportRounds * roundMs) / 1000 : null;
}
