/** A bundle's last line says what hardware it expects, so that a lab board can be wired to suit. */
import { PIN_ROLES, type Pins } from "../project/boards.js";
import type { Config } from "../project/config.js";
import { RADIO_IDS, RADIOS } from "../project/radios.js";

export type Hardware = Pick<Config, "radio" | "loopMs" | "pins">;

export function wiringNote({ radio, loopMs, pins }: Hardware): string {
  const wires = RADIOS[radio].wired ? PIN_ROLES.map((role) => pins[role]) : [];
  return `//${[radio, loopMs, ...wires].join(" ")}\n`;
}

export function readWiringNote(code: string): Hardware | undefined {
  const [name, loopMs, ...wires] = /\n\/\/(.*)\n?$/.exec(code)?.[1].split(" ") ?? [];
  const radio = RADIO_IDS.find((id) => id === name);
  if (!radio || !(Number(loopMs) > 0)) return undefined;
  const pins = Object.fromEntries(PIN_ROLES.map((role, place) => [role, wires[place]])) as Pins;
  return { radio, loopMs: Number(loopMs), pins };
}
