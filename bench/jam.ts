/** A sleeping network of 5 that hops, with one of its three channels jammed for good. */
import type { RunListener } from "../host/harness/judging/run-events.js";
import { upperMedian } from "../host/model/percentile.js";
import { HOP_CHANNELS } from "../host/project/tuning.js";
import { networkOf, runPresses, type Fields } from "./field-runs.js";
import type { Row } from "./figures.js";

const NODES = 5;
const PRESS_SECONDS = 600;
const PRESSES = 60;
const TARGET_SECONDS = 18;

export interface Jammed {
  /** From each press until all were told, and from each reboot until that node took another's frame. */
  waits: number[];
  rejoins: number[];
}

/** After every fourth press a node is off for a minute. */
export async function runJammed(
  fields: Partial<Fields>,
  channel: number,
  count: number,
): Promise<Jammed> {
  const tuned = { nodes: NODES, wakeSeconds: 15, advertising: false, channels: HOP_CHANNELS };
  const down = Array.from({ length: Math.floor(count / 4) }, (_, at) => {
    // The odd seconds move the reboots through the time between two meetings.
    const from = (4 * at + 1.6) * PRESS_SECONDS + at;
    return { node: at % NODES, from, to: from + 60 };
  });
  const rejoins = down.map(() => Infinity);
  const onEvent: RunListener = (event) => {
    if (event.type !== "round" || event.heard === 1 << event.node) return;
    const seconds = event.atMs / 1000;
    const at = down.findLastIndex(({ node, to }) => node === event.node && to < seconds);
    if (at >= 0) rejoins[at] = Math.min(rejoins[at], seconds - down[at].to);
  };
  const { waits } = await runPresses(await networkOf({ ...tuned, ...fields }, "alarm"), channel, {
    count,
    everySeconds: PRESS_SECONDS,
    options: { jam: [{ channel, from: 0 }], down, onEvent },
  });
  return { waits, rejoins };
}

export async function* jamRows(): AsyncGenerator<Row> {
  const spread = (seconds: number[]): string =>
    `median ${upperMedian(seconds).toFixed(1)} s, most ${Math.max(...seconds).toFixed(1)}, of ${seconds.length}`;
  for (const keyFile of [undefined, "rootlock.key"])
    for (const channel of HOP_CHANNELS) {
      const { waits, rejoins } = await runJammed({ keyFile }, channel, PRESSES);
      yield {
        what: `5 asleep, channel ${channel} of 3 jammed${keyFile ? ", with a key" : ""}`,
        measured: `wait: ${spread(waits)}; rejoining: ${spread(rejoins)}`,
        target: `${TARGET_SECONDS} s, and all rejoin`,
        met: upperMedian(waits) <= TARGET_SECONDS && [...waits, ...rejoins].every(Number.isFinite),
      };
    }
}
