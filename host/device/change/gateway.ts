/** The attached boards through which the state can be changed. */
import { InputError } from "../../errors.js";
import type { Config } from "../../project/config.js";
import type { NamedValue } from "../../project/named-values.js";
import type { StateRecord } from "../../project/stored-state.js";
import { openConsole } from "../console/baud.js";
import type { BoardConsole } from "../console/console.js";
import { askNode } from "../console/inspect.js";
import { isSameNetwork, type Network, type Status } from "../console/lines.js";
import { offer, type Offered } from "../console/offer.js";
import { checkSeconds } from "../console/port-options.js";
import { BoardError, boardFault, choosePorts } from "../console/ports.js";
import { accessFor, withPresentNames, type Access } from "../console/project.js";
import { askFields, askRecord, namedRecord } from "../console/state.js";
import { sleepMs } from "../logs/sleep.js";
import type { ChangeOptions, ChangeResult } from "./change-options.js";

const LEAST_SECONDS = 30;
const WAKINGS = 4;

export interface Gateway {
  port: string;
  board: BoardConsole;
  status: Status;
  /** The nodes' names when it was flashed. */
  formerNames: string[];
  fields: NamedValue[];
  record: StateRecord;
}

export async function stateAccess(options: ChangeOptions): Promise<Access> {
  checkSeconds(options.seconds);
  const access = await accessFor(options);
  if (access.project && !access.project.state)
    throw new InputError("rootlock.json has no `state`, so there is nothing to change");
  return access;
}

/** Gives `work` the boards that run a node with `state`, the best informed first. There may be none. */
export async function withGateways<Result extends ChangeResult>(
  options: ChangeOptions,
  access: Access,
  work: (gateways: Gateway[]) => Promise<Result>,
): Promise<Result> {
  const boards: BoardConsole[] = [];
  const faults: string[] = [];
  const open = async (port: string): Promise<Gateway[]> => {
    try {
      const board = await openConsole(port, access.bauds);
      boards.push(board);
      return [await gatewayOn(port, board, access.project)];
    } catch (error) {
      faults.push(`${port}: ${boardFault(error)}`);
      return [];
    }
  };
  try {
    const gateways = (await Promise.all((await choosePorts(options)).map(open))).flat();
    gateways.sort(
      (a, b) => +a.record.blank - +b.record.blank || b.record.version - a.record.version,
    );
    const other = gateways.find(
      ({ status }) => !isSameNetwork(status.network, gateways[0].status.network),
    );
    if (other)
      throw new InputError(
        `${gateways[0].port} and ${other.port} were flashed with different settings; choose one with --port`,
      );
    const result = await work(gateways);
    return { ...result, warnings: [...faults, ...result.warnings] };
  } finally {
    await Promise.all(boards.map((board) => board.close()));
  }
}

async function gatewayOn(port: string, board: BoardConsole, project?: Config): Promise<Gateway> {
  const node = await askNode(board);
  if (!node) throw new BoardError("no Rootlock node is running on it; `rootlock flash` starts one");
  const record = node.present?.kind === "record" ? node.present : undefined;
  const stored = await askFields(board);
  if (!record || !stored) throw new BoardError("it was flashed with no `state`");
  const { networkId, nodes } = node.status.network;
  if (project && (networkId !== project.networkId || stored.identity !== project.identity))
    throw new BoardError("it is of another network than rootlock.json's");
  if (project && stored.founding !== project.founding)
    throw new BoardError("the network has been founded anew since it was flashed; flash it again");
  const status = withPresentNames(node.status, project);
  return { port, board, status, formerNames: nodes, fields: stored.fields, record };
}

export function secondsFor({ seconds }: ChangeOptions, network: Network): number {
  return seconds ?? LEAST_SECONDS + (WAKINGS * sleepMs(network)) / 1000;
}

/** What is known when nothing has been asked for. */
export function unchanged(gateway: Gateway | undefined, error: string | null): ChangeResult {
  const unknown = { port: null, through: null, state: null, version: null, members: null };
  const result = { ok: false, ...unknown, error, warnings: [] };
  if (!gateway) return { ...result, error: "no attached board runs this network's state" };
  const { port, record, fields, status } = gateway;
  const through = status.network.nodes[status.id];
  return { ...result, port, through, ...namedRecord(record, fields, status.network) };
}

export async function change(
  gateway: Gateway,
  commands: number[],
  options: ChangeOptions,
): Promise<ChangeResult & Pick<Offered, "outcomes">> {
  const { board } = gateway;
  const seconds = secondsFor(options, gateway.status.network);
  const { outcomes, error } = await offer(board, commands, { seconds, signal: options.signal });
  const latest = error
    ? undefined
    : await askRecord(board).catch((thrown) => void boardFault(thrown));
  const record = latest ?? gateway.record;
  const waited = record.blank
    ? "it has not joined the network yet"
    : "no majority of the members has answered yet; if it is lost for good, `rootlock flash --refound` founds the network anew";
  return {
    ...unchanged({ ...gateway, record }, outcomes.includes("pending") ? (error ?? waited) : null),
    ok: outcomes.every((outcome) => outcome === "done"),
    outcomes,
  };
}
