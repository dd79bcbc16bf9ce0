/** `rootlock status`: the whole network, from what the attached boards hold. It waits for nothing. */
import { numberBetween } from "../../errors.js";
import { openConsole } from "../console/baud.js";
import { isSameNetwork, type DecisionReport } from "../console/lines.js";
import { NO_NODE } from "../console/named-node.js";
import { BoardError, boardFault, choosePorts } from "../console/ports.js";
import { accessFor, type Access } from "../console/project.js";
import { decisionEvent } from "../logs/events.js";
import { askOutlook, healthOf, type Outlook } from "./outlook.js";
import type { StatusOptions, StatusResult } from "./status-options.js";

const MOST_VOLTS = 60;

export async function status(options: StatusOptions = {}): Promise<StatusResult> {
  const { lowVolts } = options;
  if (lowVolts !== undefined) numberBetween("--low-volts", lowVolts, 0, MOST_VOLTS);
  const access = await accessFor(options);
  const ports = await choosePorts(options);
  const answers = await Promise.all(ports.map((port) => ask(port, access).catch(boardFault)));

  const outlooks: Outlook[] = [];
  const boards = answers.map((answer, place) => {
    const port = ports[place];
    if (typeof answer === "string") return { port, node: null, error: answer };
    const error = clashOf(answer, outlooks);
    if (!error) outlooks.push(answer);
    return { port, node: answer.name, error };
  });
  if (outlooks.length === 0) {
    const nothing = { state: null, version: null, members: [], nodes: [], problems: [], notes: [] };
    return { ok: false, ...nothing, decision: null, network: null, boards };
  }
  const health = healthOf(outlooks, lowVolts);
  const ok = health.ok && boards.every(({ error }) => error === null);
  const { network } = outlooks[0].status;
  return { ...health, ok, decision: newestDecision(outlooks), network, boards };
}

async function ask(port: string, { bauds, project }: Access): Promise<Outlook> {
  const board = await openConsole(port, bauds);
  const outlook = await askOutlook(board, project).finally(() => board.close());
  if (!outlook) throw new BoardError(NO_NODE);
  return outlook;
}

function clashOf({ name, status }: Outlook, others: Outlook[]): string | null {
  if (others.length > 0 && !isSameNetwork(status.network, others[0].status.network))
    return `it was flashed with other settings than node ${others[0].name}, and is left out`;
  if (others.some((other) => other.name === name))
    return `it is a second board for node ${name}; flash it --as another`;
  return null;
}

function newestDecision(outlooks: Outlook[]): StatusResult["decision"] {
  const [newest] = outlooks
    .filter(({ present }) => present?.kind === "decision" || present?.kind === "outcome")
    .map(({ status, present }) => decisionEvent(status.network, present as DecisionReport))
    .sort((a, b) => b.instance - a.instance);
  return newest ? { instance: newest.instance, value: newest.value } : null;
}
