/** The pins that a project gives its radios, in words, and what is wrong with them. */
import { list } from "../words.js";
import { PIN_ROLES, type Pins } from "./boards.js";
import type { Config } from "./config.js";
import { buildsOf, type Hardware } from "./mixed.js";
import { RADIOS } from "./radios.js";

/** Each wire of the radio, as in "CE to B7". */
export function wiresOf(pins: Partial<Pins>): string[] {
  return Object.entries(pins)
    .filter(([role]) => role !== "spi")
    .map(([role, pin]) => `${role.toUpperCase()} to ${pin}`);
}

/** One warning for each wiring in the network that clashes with its board. */
export function pinWarnings(config: Config): string[] {
  if (!RADIOS[config.radio].wired) return [];
  const builds = buildsOf(config);
  return builds.flatMap(({ config: its, ids }) => {
    const whose = builds.length > 1 ? `${list(ids.map((id) => config.nodes[id]))}: ` : "";
    const warning = warningFor(its);
    return warning ? [whose + warning] : [];
  });
}

function warningFor({ board, pins }: Hardware): string | undefined {
  const { reservedPins = {}, formerPins, wiringNote } = board;
  const clashes = PIN_ROLES.filter((role) => Object.hasOwn(reservedPins, pins[role])).map(
    (role) => `${pins[role]} (${role}) is ${reservedPins[pins[role]]}`,
  );
  if (clashes.length > 0) {
    const sound = PIN_ROLES.every((role) => board.pins[role])
      ? `, such as "pins": ${JSON.stringify(board.pins)}`
      : "";
    return `on the ${board.name}, ${clashes.join(", and ")}; wire the radio to other pins and name them in rootlock.json${sound}`;
  }
  // Pins that were given up with no clash had some other fault, which the note explains.
  if (formerPins && wiringNote && PIN_ROLES.every((role) => pins[role] === formerPins[role]))
    return `the radio's pins (${PIN_ROLES.map((role) => pins[role]).join(", ")}) are no longer those advised for the ${board.name}. ${wiringNote}`;
  return undefined;
}
