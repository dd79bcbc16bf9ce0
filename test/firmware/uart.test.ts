/** The emulated run `typing` shows what this prevents. */
import { expect, test } from "vitest";
import { lowerUartPriority } from "../../firmware/board/uart.js";
import { listBoards } from "../../host/project/boards.js";
import { configFrom } from "../../host/project/config.js";
import { scheduleFor } from "../../host/project/schedule.js";

async function pokesOn(BOARD, builtFor) {
  const pokes = [];
  const board = { process: { env: { BOARD } }, poke8: (...given) => pokes.push(given) };
  const config = await configFrom({ board: builtFor, nodes: 2, clockPpm: 50 });
  lowerUartPriority(board, scheduleFor(config));
  return pokes;
}

test("the UART's interrupt is lowered on each nRF52 board, and no other chip is touched", async () => {
  for (const { id, espruinoBoard, radios } of await listBoards())
    expect(await pokesOn(espruinoBoard, id)).toEqual(
      radios.includes("ble") ? [[0xe000e402, 6 << 5]] : [],
    );
  expect(await pokesOn("ESP32", "mdbt42q")).toEqual([]);
});
