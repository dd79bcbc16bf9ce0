/** The emulated run `typing` shows what this prevents. */
import { expect, test } from "vitest";
import { lowerUartPriority } from "../../firmware/board/uart.js";
import { listBoards } from "../../host/project/boards.js";

function pokesOn(BOARD) {
  const pokes = [];
  lowerUartPriority({ process: { env: { BOARD } }, poke8: (...given) => pokes.push(given) });
  return pokes;
}

test("the UART's interrupt is lowered on each nRF52 board, and no other chip is touched", async () => {
  for (const { espruinoBoard, radios } of await listBoards())
    expect(pokesOn(espruinoBoard)).toEqual(radios.includes("ble") ? [[0xe000e402, 6 << 5]] : []);
  expect(pokesOn("LINUX")).toEqual([]);
});
