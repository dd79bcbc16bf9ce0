import { PassThrough } from "node:stream";
import { runInNewContext } from "node:vm";
import { crc32 } from "node:zlib";
import { expect, onTestFinished, test, vi } from "vitest";
import { BoardConsole } from "../../../host/device/console/console.js";

vi.mock("node:timers/promises", () => ({
  setTimeout: (ms) => new Promise((done) => setTimeout(done, ms)),
}));

/** A board on a line that takes a millisecond over each byte, either way. Time is the test's own. */
function slowBoard() {
  vi.useFakeTimers({
    toFake: ["setTimeout", "clearTimeout", "setInterval", "setImmediate", "performance"],
  });
  onTestFinished(() => vi.useRealTimers());
  const [toBoard, toHost, stream] = [[], [], new PassThrough()];
  const print = (...words) => toHost.push(...`${words.join(" ")}\r\n`);
  stream.write = (text) => toBoard.push(...text);
  const stall = (ms) => toHost.push(...Array(ms).fill(""));
  let typed = "";
  setInterval(() => {
    const sent = toHost.shift();
    if (sent) stream.emit("data", Buffer.from(sent));
    typed += toBoard.shift() ?? "";
    if (!typed.endsWith("\n")) return;
    runInNewContext(typed.split("\x10")[1], { stall, print, E: { CRC32: crc32 } });
    typed = "";
  }, 1);
  return new BoardConsole({ stream, byteMs: 1, close: async () => {} });
}

async function ask(board, expression) {
  let answer;
  void board.ask(expression).then((value) => (answer = value));
  while (answer === undefined) await vi.advanceTimersByTimeAsync(10);
  return answer;
}

test("a reply that takes a second to arrive is waited for", async () => {
  const board = slowBoard();
  expect(await ask(board, "'x'.repeat(1000)")).toHaveLength(1000);
  expect(board.retries).toBe(0);
});

test("a command that was sent twice does not make the next ones late", async () => {
  const board = slowBoard();
  const padding = `/*${"-".repeat(1000)}*/`;
  for (const ms of [400, 0, 0]) expect(await ask(board, `stall(${ms}),1${padding}`)).toBe(1);
  expect(board.retries).toBe(1);
});
