/** The names that Espruino gives to pins, from its definitions of the boards. */
import type { Board } from "./boards.js";

function port(letter: string, size: number, first = 0): string[] {
  return Array.from({ length: size }, (_, place) => letter + (first + place));
}

function onboard(leds: number, buttons = 1): string[] {
  return [...port("LED", leds, 1), ...port("BTN", buttons, 1)];
}

const STM32 = [
  ...[...port("A", 16), ...port("B", 11), ...port("B", 4, 12), ...port("C", 3, 13)],
  ...[...port("H", 2), ...onboard(2)],
];

/** By `process.env.BOARD`. */
const NAMES: Record<string, string[]> = {
  PUCKJS: [...port("D", 32), ...onboard(3)],
  MDBT42Q: [...port("D", 32), ...onboard(2)],
  MICROBIT2: [...port("D", 21), ...port("H", 9), ...onboard(1, 2)],
  JOLTJS: [...port("D", 48), ...port("H", 8), ...onboard(3)],
  PICO_R1_3: STM32,
  ESPRUINOWIFI: STM32,
  ESP32: [...port("D", 40), ...onboard(1)],
};

/** Enough for any of those boards, and for most others. */
export const PIN_NAMES = [
  ...["A", "B", "C"].flatMap((letter) => port(letter, 16)),
  ...[...port("D", 48), ...port("H", 9), ...onboard(3, 2)],
];

/** False for a board that we do not know. */
export function lacksPin({ espruinoBoard }: Board, name: string): boolean {
  const known = Object.hasOwn(NAMES, espruinoBoard);
  return known && PIN_NAMES.includes(name) && !NAMES[espruinoBoard].includes(name);
}
