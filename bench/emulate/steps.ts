/** What a story can do to its boards. They go by their nodes' ids. */
import { buildFirmware } from "../../host/bundle/build.js";
import { PROGRAM_FILE } from "../../host/device/console/files.js";
import type { FlashResult } from "../../host/device/flash/flash-options.js";
import { sum, whole } from "../figures.js";
import { runCommand } from "./command.js";
import type { Step } from "./site.js";

export interface Links {
  /** Each board reaches only the one before it and the one after. */
  line?: boolean;
  /** The share of packets that each link loses. */
  loss?: number;
  pathLossDb?: number;
}

const PRESS_MS = 150;
/** No multiple of a round, so that the bytes meet frames at every phase. */
const TYPING_MS = 503;
/** A file's header is its size and then its name. */
const STORAGE = { at: 0x6c000, headerBytes: 32 };

export const wait =
  (seconds: number): Step =>
  (site) =>
    site.pass(1000 * seconds);

/** Types harmless commands at every board, for over half of the time that the line has. */
export const keepTyping =
  (seconds: number): Step =>
  async (site) => {
    const line = Buffer.from(`\x10void "${"x".repeat(280)}"\n`);
    for (let leftMs = 1000 * seconds; leftMs > 0; leftMs -= TYPING_MS) {
      for (const board of site.boards) site.type(board, line);
      await site.pass(TYPING_MS);
    }
  };

/** In MIPS, for all boards or for each. At 24 a loop takes 0.27 ms, and at 45 it takes 0.15. */
export const speed =
  (...mips: number[]): Step =>
  async (site) => {
    for (const board of site.boards) await site.order("speed", board, mips[board % mips.length]);
  };

export const links =
  ({ line = false, loss = 0, pathLossDb = 60 }: Links): Step =>
  async (site) => {
    await site.order("unlink");
    for (const from of site.boards)
      for (const to of site.boards)
        if (line ? Math.abs(from - to) === 1 : from !== to)
          await site.order("link", from, to, pathLossDb, loss);
  };

/** Nothing gets through on these channels from now on. */
export const jam =
  (...channels: number[]): Step =>
  async (site) => {
    for (const channel of channels) await site.order("jam", channel);
  };

/** With no boards named, all lose power. */
export const powerCut =
  (seconds: number, ...boards: number[]): Step =>
  async (site) => {
    const cut = boards.length > 0 ? boards : site.boards;
    await site.setPower(cut, false);
    await site.pass(1000 * seconds);
    await site.setPower(cut, true);
  };

/** One register of a board's nRF24L01+ goes back to its value at reset. */
export const forget =
  (board: number, register: number): Step =>
  async (site) =>
    void (await site.order("forget", board, register));

export const press =
  (board: number): Step =>
  async (site) => {
    await site.order("button", board, true);
    await site.pass(PRESS_MS);
    await site.order("button", board, false);
  };

export const type =
  (board: number, code: string): Step =>
  async (site) =>
    void (await site.ask(board, code));

/** `rootlock flash`, on all boards at once, at 9,600 baud. */
export const flash = (): Step => async (site) => {
  const fromMs = site.nowMs;
  const nodes = site.boards.map((id) => site.config.nodes[id]).join();
  const result = await runCommand<FlashResult>(site, site.boards, ["flash", "--as", nodes]);
  const seconds = whole((site.nowMs - fromMs) / 1000);
  const sent = result.boards.filter((board) => board.uploaded).length;
  const retries = sum(result.boards.map((board) => board.retries));
  const measured = `${seconds} s; ${whole(result.bundleBytes)} bytes sent to ${sent}; ${retries} retries`;
  return { what: `flash ${site.boards.length} boards`, measured };
};

/**
 * Emulating an upload takes long. So this puts the bundle in blank boards' Storage first, and
 * `rootlock flash` finds it there and does the rest.
 */
export const quickFlash = (): Step => async (site) => {
  const { code } = await buildFirmware(site.config);
  const header = Buffer.alloc(STORAGE.headerBytes);
  header.write(PROGRAM_FILE, header.writeUInt32LE(code.length));
  const file = header.toString("hex") + Buffer.from(code, "latin1").toString("hex");
  for (const board of site.boards) await site.order("store", board, STORAGE.at, file);
  return flash()(site);
};

/** `rootlock set`, through one board. It ends once the change has taken effect there. */
export const set =
  (board: number, change: string): Step =>
  async (site) => {
    const fromMs = site.nowMs;
    await runCommand(site, [board], ["set", change]);
    return { what: `set ${change}`, measured: `${whole((site.nowMs - fromMs) / 1000)} s` };
  };
