/** The speed of a serial console. In a network of mixed boards it has to be found by trying. */
import type { Board } from "../../project/boards.js";
import type { Config } from "../../project/config.js";
import { buildsOf } from "../../project/mixed.js";
import type { Remote } from "./commands.js";
import { BoardConsole } from "./console.js";
import { boardFault, DEFAULT_BAUD, isBluetoothAddress, tcpAddress } from "./ports.js";

/** As the board comes. */
function baudFor(board: Board): number {
  return board.espruinoBoard.startsWith("ESP32") ? 115_200 : DEFAULT_BAUD;
}

/** The speed that was asked for, or else those of the network's boards, the commonest first. */
export function baudsFor(config: Config | undefined, asked?: number): number[] {
  if (asked !== undefined || !config) return [asked ?? DEFAULT_BAUD];
  const builds = buildsOf(config).sort((a, b) => b.ids.length - a.ids.length);
  return [...new Set(builds.map((build) => baudFor(build.config.board)))];
}

export function openConsole(port: string, bauds: number[]): Promise<BoardConsole> {
  return openAtAny(port, bauds, (baud) => BoardConsole.open(port, { baud }));
}

/** The console at the first speed that draws an answer. The last is taken on trust. */
export async function openAtAny<Console extends Remote>(
  port: string,
  bauds: number[],
  open: (baud: number) => Promise<Console>,
): Promise<Console> {
  const [baud, ...others] = bauds;
  const remote = await open(baud);
  if (others.length === 0 || tcpAddress(port) || isBluetoothAddress(port)) return remote;
  try {
    await remote.ask("0");
    return remote;
  } catch (error) {
    await remote.close();
    boardFault(error);
    return openAtAny(port, others, open);
  }
}
