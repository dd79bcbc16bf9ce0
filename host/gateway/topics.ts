/** The topics of a network, and what they hold. */
import type { Network } from "../device/console/lines.js";
import type { Health } from "../model/health.js";
import type { Reading } from "../model/reports.js";

export class Topics {
  /** Whether `watch` runs and has a board. It is the last will too. */
  readonly availability: string;
  readonly decision: string;
  /** JSON, with `status`'s `ok` and `problems`. */
  readonly health: string;

  constructor(readonly prefix: string) {
    this.availability = `${prefix}/availability`;
    this.decision = `${prefix}/decision`;
    this.health = `${prefix}/health`;
  }

  state(name: string): string {
    return `${this.prefix}/state/${name}`;
  }

  /** A node's name may have characters that mean something in a topic, or that a broker refuses. */
  reading(node: string, name: string): string {
    const level = node.replace(/[%/+#\p{C}]/gu, (character) =>
      Buffer.from(character).toString("hex").toUpperCase().replace(/../g, "%$&"),
    );
    return `${this.prefix}/node/${level}/${name}`;
  }

  /** What every node has. A reading may take one of these names, but can have no - in its own. */
  own({ readings }: Network, node: string, name: "battery" | "alive" | "availability"): string {
    const isTaken = readings?.some((field) => field.name === name);
    return this.reading(node, isTaken ? `node-${name}` : name);
  }
}

/** Home Assistant reads None as unknown. */
const payloadOf = (value: Reading | null): string => (value === null ? "None" : String(value));

/** The payload of each topic that has one. */
export function payloadsOf(
  topics: Topics,
  network: Network,
  { state, nodes, ok, problems }: Health,
  decision?: number,
): Map<string, string> {
  const payloads = new Map<string, string>();
  for (const [name, value] of Object.entries(state ?? {}))
    payloads.set(topics.state(name), payloadOf(value));
  if (decision !== undefined) payloads.set(topics.decision, payloadOf(decision));
  for (const { name: node, alive, ageSeconds, batteryVolts, readings } of nodes) {
    for (const [name, value] of Object.entries(readings))
      payloads.set(topics.reading(node, name), payloadOf(value));
    if (ageSeconds !== null)
      payloads.set(topics.own(network, node, "battery"), payloadOf(batteryVolts));
    payloads.set(topics.own(network, node, "alive"), payloadOf(alive));
    payloads.set(topics.own(network, node, "availability"), alive ? "online" : "offline");
  }
  return payloads.set(topics.health, JSON.stringify({ ok, problems }));
}
