/** `rootlock watch`, with a live page and a broker if they are asked for. */
import { basename, resolve } from "node:path";
import { accessFor } from "../device/console/project.js";
import type { Watch } from "../device/logs/attachment.js";
import { watch as watchBoards } from "../device/logs/watch.js";
import type { WatchOptions as BoardOptions, WatchResult } from "../device/logs/watch.js";
import { Gateway, type GatewayOptions } from "./gateway.js";

export interface WatchOptions extends BoardOptions, GatewayOptions {}

export async function watch(options: WatchOptions): Promise<WatchResult> {
  const { project } = await accessFor(options);
  const watches = new Map<string, Watch>();
  const failure = new AbortController();
  const gateway = await Gateway.open(options, {
    title: project ? basename(resolve(project.folder)) : "A network",
    offer: (port, command, waiting) => (watches.get(port) as Watch).offer([command], waiting),
    fail: (error) => failure.abort(error),
  });
  try {
    const result = await watchBoards(
      {
        ...options,
        signal: AbortSignal.any([failure.signal, ...(options.signal ? [options.signal] : [])]),
        onEvent(event) {
          gateway.take(event);
          options.onEvent(event);
        },
      },
      {
        opened: (port, one) => void watches.set(port, one),
        round: (port, report) => gateway.takeRound(port, report),
      },
    );
    failure.signal.throwIfAborted();
    return result;
  } finally {
    await gateway.close();
  }
}
