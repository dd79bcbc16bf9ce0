import type { Config } from "../../project/config.js";
import type { Remote } from "./commands.js";
import { askNode, type RunningNode } from "./inspect.js";
import { withPresentNames } from "./project.js";
import { askFields } from "./state.js";

export const NO_NODE = "no Rootlock node is running on it; `rootlock flash` starts one";

/** As `askNode`, with today's names for the nodes, and with the fields of its state in its network. */
export async function askNamedNode(
  remote: Remote,
  project?: Config,
  first?: string,
): Promise<RunningNode | null> {
  const node = await askNode(remote, first);
  if (!node) return null;
  const status = withPresentNames(node.status, project);
  const stored = node.present?.kind === "record" ? await askFields(remote) : undefined;
  const network = { ...status.network, ...(stored && { state: stored.fields }) };
  return { ...node, status: { ...status, network } };
}
