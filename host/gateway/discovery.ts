/** Announces a network to Home Assistant: a device for the network, and one for each node. */
import { crc32 } from "node:zlib";
import type { Network } from "../device/console/lines.js";
import { shownOf, stepCount, type NamedValue } from "../project/named-values.js";
import { namedSeats } from "../project/seats.js";
import type { Topics } from "./topics.js";

interface Entity {
  component: "switch" | "select" | "number" | "sensor" | "binary_sensor";
  /** It must not change, or Home Assistant loses the entity's history. */
  id: string;
  settings: object;
}

const TRUTH = { payload_on: "true", payload_off: "false" };
/** Home Assistant refuses a number with a finer step. */
const FINEST_STEP = 0.001;
/** Units that can mean only one thing. With its class, Home Assistant can convert a reading. */
const CLASSES = new Map(
  Object.entries({
    "°C": "temperature",
    "°F": "temperature",
    hPa: "pressure",
    lx: "illuminance",
    V: "voltage",
  }),
);

/** Of letters, digits, _ and -, which is all that a topic for discovery may have in its levels. */
export function idOf({ prefix }: Topics): string {
  const plain = prefix.replace(/[^\w-]/g, "_");
  return `rootlock_${plain === prefix ? plain : `${plain}_${crc32(prefix).toString(16)}`}`;
}

/** The payload of each topic for discovery. */
export function announcementsOf(
  discoveryPrefix: string,
  topics: Topics,
  network: Network,
): Map<string, string> {
  const networkId = idOf(topics);
  const announcements = new Map<string, string>();
  function announce(device: object, entities: Entity[]): void {
    for (const { component, id, settings } of entities)
      announcements.set(
        `${discoveryPrefix}/${component}/${networkId}/${id}/config`,
        JSON.stringify({
          unique_id: `${networkId}_${id}`,
          availability: [{ topic: topics.availability }],
          ...settings,
          device: { manufacturer: "Rootlock", ...device },
          origin: { name: "Rootlock" },
        }),
      );
  }
  announce({ identifiers: [networkId], name: topics.prefix }, networkEntities(topics, network));
  // By seat and not by name, so that a node which is renamed or replaced keeps its history.
  for (const seat of namedSeats(network.nodes))
    announce(
      {
        identifiers: [`${networkId}_node${seat}`],
        name: network.nodes[seat],
        via_device: networkId,
      },
      nodeEntities(topics, network, seat),
    );
  return announcements;
}

function networkEntities(topics: Topics, { state, survey }: Network): Entity[] {
  const problem: Entity = {
    component: "binary_sensor",
    id: "problem",
    settings: {
      name: "Problem",
      device_class: "problem",
      state_topic: topics.health,
      value_template: "{{ 'OFF' if value_json.ok else 'ON' }}",
      json_attributes_topic: topics.health,
    },
  };
  if (state) return [problem, ...state.map((field) => controlFor(field, topics.state(field.name)))];
  const settings = { name: "Decision", state_topic: topics.decision, state_class: "measurement" };
  return survey ? [problem] : [problem, { component: "sensor", id: "decision", settings }];
}

function controlFor(field: NamedValue, topic: string): Entity {
  const entity = (component: Entity["component"], settings: object): Entity => ({
    component,
    id: `state_${field.name}`,
    settings: { name: field.name, state_topic: topic, command_topic: `${topic}/set`, ...settings },
  });
  if (field.kind === "boolean") return entity("switch", TRUTH);
  if (field.kind === "choice") return entity("select", { options: field.choices });
  return entity("number", {
    min: field.min,
    max: shownOf(field, stepCount(field) - 1),
    step: Math.max(field.step, FINEST_STEP),
    unit_of_measurement: field.unit,
  });
}

function nodeEntities(topics: Topics, network: Network, seat: number): Entity[] {
  const node = network.nodes[seat];
  const whileAlive = {
    availability: [topics.availability, topics.own(network, node, "availability")].map((topic) => ({
      topic,
    })),
    availability_mode: "all",
  };
  const entity = (component: Entity["component"], id: string, settings: object): Entity => ({
    component,
    id: `node${seat}_${id}`,
    settings,
  });
  const alive = entity("binary_sensor", "alive", {
    ...{ name: "Alive", device_class: "connectivity", entity_category: "diagnostic", ...TRUTH },
    state_topic: topics.own(network, node, "alive"),
  });
  const battery = entity("sensor", "battery", {
    ...{ name: "Battery", entity_category: "diagnostic", ...measured("V"), ...whileAlive },
    suggested_display_precision: 2,
    state_topic: topics.own(network, node, "battery"),
  });
  const readings = (network.readings ?? []).map((field) =>
    entity(field.kind === "boolean" ? "binary_sensor" : "sensor", `reading_${field.name}`, {
      ...{ name: field.name, ...kindOfReading(field), ...whileAlive },
      state_topic: topics.reading(node, field.name),
    }),
  );
  return [alive, ...(network.reportRounds ? [battery] : []), ...readings];
}

function kindOfReading(field: NamedValue): object {
  if (field.kind === "boolean") return TRUTH;
  return field.kind === "choice"
    ? { device_class: "enum", options: field.choices }
    : measured(field.unit);
}

function measured(unit?: string): object {
  return {
    state_class: "measurement",
    unit_of_measurement: unit,
    device_class: CLASSES.get(unit ?? ""),
  };
}
