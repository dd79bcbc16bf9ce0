/** What `status` takes and returns. */
import type { Health } from "../../model/health.js";
import type { Network } from "../console/lines.js";
import type { PortOptions } from "../console/port-options.js";

export interface StatusOptions extends PortOptions {
  /** A battery is low at this voltage or below. */
  lowVolts?: number;
}

/** `ok` also needs every port to have answered. */
export interface StatusResult extends Health {
  /** As the first board that answered describes it. */
  network: Network | null;
  /** In a network with no `state`: the newest decision that an attached board knows. */
  decision: { instance: number; value: number | null } | null;
  boards: { port: string; node: string | null; error: string | null }[];
}
