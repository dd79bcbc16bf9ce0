/** Which members show a sign of life to the attached boards. */
import { setTimeout as sleep } from "node:timers/promises";
import { hasMember } from "../../model/graphs.js";
import type { HeldReport } from "../../model/reports.js";
import { askReports, reportSecondsOf } from "../console/held-reports.js";
import { parseLine, type Status } from "../console/lines.js";
import { boardFault } from "../console/ports.js";
import { isRollCall } from "../logs/sleep.js";
import type { ChangeOptions } from "./change-options.js";
import { secondsFor, type Gateway } from "./gateway.js";

/** A node on a link that loses half of all is missed once in a million times. */
const MOST_ROUNDS = 20;
/** A report that is older than so many periods is no sign that its node still runs. */
const FRESH_PERIODS = 1.5;

/** Nodes that are out of the board's range, and have reported lately. Any other it can listen for. */
export function reportingFromAfar({ id, network }: Status, reports: HeldReport[]): number[] {
  const own = reports.find(({ node }) => node === network.nodes[id]);
  const freshSeconds = FRESH_PERIODS * (reportSecondsOf(network) ?? 0);
  return reports
    .filter(({ node, ageSeconds }) => own?.hears[node] === 0 && ageSeconds < freshSeconds)
    .map(({ node }) => network.nodes.indexOf(node));
}

/** Those of `members` that are attached, heard or reporting. It stops listening once it has `enough`. */
export async function findLiving(
  gateways: Gateway[],
  members: number[],
  enough: number,
  options: ChangeOptions,
): Promise<number[]> {
  const seen = new Int32Array(1);
  // A board that has yet to join is heard in its seat, but does not vote.
  const blank = gateways.filter(({ record }) => record.blank).map(({ status }) => status.id);
  const living = (): number[] =>
    members.filter((id) => hasMember(seen, 0, id) && !blank.includes(id));
  for (const { status } of gateways) seen[0] |= 1 << status.id;
  if (living().length >= enough) return living();

  const ending = new AbortController();
  const signal = AbortSignal.any([ending.signal, ...(options.signal ? [options.signal] : [])]);
  async function listen(gateway: Gateway): Promise<void> {
    const { board, status } = gateway;
    for (const id of reportingFromAfar(status, await askReports(board, status.network)))
      seen[0] |= 1 << id;
    let rounds = 0;
    const stop = board.listen((line) => {
      const report = parseLine(line);
      if (report?.kind !== "heard") return;
      seen[0] |= report.set;
      if (isRollCall(status.network, report.round)) rounds++;
      if (rounds === MOST_ROUNDS || living().length >= enough) ending.abort();
    });
    await board.ask("rootlock.watched=true");
    await sleep(1000 * secondsFor(options, gateway.status.network), null, { signal }).catch(
      () => null,
    );
    stop();
    await board.ask("rootlock.watched=false");
  }
  await Promise.all(gateways.map((gateway) => listen(gateway).catch(boardFault)));
  return living();
}
