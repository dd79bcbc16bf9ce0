/** What a story can expect of its boards. Each check lets time pass, and judges only that time. */
import { isDeepStrictEqual } from "node:util";
import { LogFile } from "../../firmware/log/stored.js";
import type { StatusResult } from "../../host/device/doctor/status-options.js";
import { simulateTimed } from "../../host/harness/timed/simulate.js";
import { upperMedian } from "../../host/model/percentile.js";
import { loadBoard } from "../../host/project/boards.js";
import type { Config } from "../../host/project/config.js";
import { variablesOf } from "../../host/project/costs.js";
import { graphsFrom } from "../../host/simulate/links.js";
import { whole, type Row } from "../figures.js";
import { runCommand } from "./command.js";
import { copyErrorsMs, countSlots, lagsMs, servicesIn, slotsIn } from "./on-air.js";
import type { Site, Step } from "./site.js";

const MOST_OFFSET_MS = 0.7;
const MOST_VARIABLES = 0.75;
const SLOTS_PER_MISS = 500;
const SETTLED_SECONDS = 600;
/** Work is the median of so many stretches, since now and then a board stays awake to look for a clock. */
const WORK_PARTS = 3;
const [LOOKS, LOOK_SECONDS] = [2, 2.5];
/** Nordic's UART service, as it goes on the air. */
const CONSOLE_SERVICE = "9ECADC240EE5A9E093F3A3B50100406E";

/** The groups of a pattern in each line that has it, by board. */
function matches(site: Site, pattern: RegExp, fromMs: number): string[][][] {
  return site.boards.map((board) =>
    site.lines
      .filter((line) => line.board === board && line.atMs >= fromMs)
      .flatMap(({ text }) => {
        const match = pattern.exec(text);
        return match ? [match.slice(1)] : [];
      }),
  );
}

async function within(
  site: Site,
  what: string,
  seconds: number,
  isSo: () => boolean,
): Promise<Row> {
  const fromMs = site.nowMs;
  const met = await site.until(seconds, isSo);
  const measured = met ? `after ${((site.nowMs - fromMs) / 1000).toFixed(1)} s` : "never";
  return { what, measured, target: `${seconds} s`, met };
}

/** Every board decides one instance, with the same value. */
export const allDecide =
  (when: string, seconds: number): Step =>
  (site) => {
    const fromMs = site.nowMs;
    return within(site, `all decide ${when}`, seconds, () => {
      const told = matches(site, /decided (\d+ \d+)/, fromMs).map((its) => its.flat());
      return told[0].some((decision) => told.every((its) => its.includes(decision)));
    });
  };

export const allPrint =
  (text: string, seconds: number): Step =>
  (site) => {
    const fromMs = site.nowMs;
    return within(site, `all print "${text}"`, seconds, () =>
      matches(site, new RegExp(text), fromMs).every((its) => its.length > 0),
    );
  };

/** `rootlock status`, through one board, finds nothing wrong and has these readings of every node. */
export const statusShows =
  (board: number, readings: object): Step =>
  async (site) => {
    const { nodes } = await runCommand<StatusResult>(site, [board], ["status"]);
    const right = nodes.filter((node) => node.alive && isDeepStrictEqual(node.readings, readings));
    return {
      what: `status shows ${JSON.stringify(readings)}`,
      measured: `for ${right.length} nodes`,
      target: "all",
      met: right.length === site.boards.length,
    };
  };

/** In a line of boards, each follower's parent is its neighbour on the side of the reference. */
export const followClosely =
  (when: string, rounds: number): Step =>
  async (site) => {
    const slots = slotsIn(await site.during((rounds * site.settings.roundMs) / 1000), site);
    const { reference } = slots[0];
    const offsetsMs = site.boards
      .filter((board) => board !== reference)
      .map((board) => upperMedian(lagsMs(slots, board, board + Math.sign(reference - board))));
    return {
      what: `followers' median lag ${when}`,
      measured: `${offsetsMs.map((ms) => ms?.toFixed(2)).join(", ")} ms`,
      target: `within ${MOST_OFFSET_MS} ms`,
      met: offsetsMs.every((ms) => Math.abs(ms) < MOST_OFFSET_MS),
    };
  };

export const useChannels =
  (channels: number[], seconds: number): Step =>
  async (site) => {
    const frames = (await site.during(seconds)).filter(({ kind }) => kind === "nrf24");
    const used = [...new Set(frames.map(({ detail }) => Number(detail[0])))].sort((a, b) => a - b);
    const [measured, target] = [used.join(", "), channels.join(", ")];
    return { what: "channels on the air", measured, target, met: measured === target };
  };

export const copyOnTime =
  (seconds: number): Step =>
  async (site) => {
    const errorsMs = copyErrorsMs(await site.during(seconds), site);
    const worstMs = Math.max(...errorsMs.map(Math.abs));
    return {
      what: "copies on the other channels",
      measured: `${errorsMs.length}, off by ${worstMs.toFixed(2)} ms at most`,
      target: `within ${MOST_OFFSET_MS} ms`,
      met: errorsMs.length > 0 && worstMs < MOST_OFFSET_MS,
    };
  };

export const keepSlots = (): Step => async (site) => {
  const rounds = SLOTS_PER_MISS / site.boards.length + 4;
  const slots = slotsIn(await site.during((rounds * site.settings.roundMs) / 1000), site);
  const { all, missed } = countSlots(slots, site);
  const met = all >= SLOTS_PER_MISS && missed * SLOTS_PER_MISS <= all;
  const target = `1 in ${SLOTS_PER_MISS}`;
  return { what: "slots missed", measured: `${missed} of ${all}`, target, met };
};

async function busiestShare(site: Site, seconds: number): Promise<number> {
  const busyMs = async (board: number): Promise<number> =>
    Number((await site.order("busy", board))[0].detail[0]) / 1e6;
  const before = await Promise.all(site.boards.map(busyMs));
  await site.pass(1000 * seconds);
  const after = await Promise.all(site.boards.map(busyMs));
  return Math.max(...after.map((ms, board) => ms - before[board])) / (1000 * seconds);
}

/** The share of its time that the simulator's busiest processor works, once the nodes have settled. */
async function chargedShare(config: Config, isLine: boolean): Promise<number> {
  const shape = { nodeCount: config.nodeCount, rounds: 1 };
  const links = graphsFrom(shape, (src, dst) => !isLine || Math.abs(src - dst) === 1);
  const busySeconds = async (seconds: number): Promise<number[]> => {
    const { nodeRecords } = await simulateTimed(config, { seconds, links, boots: 0 });
    const runningMa = Number(config.board.currents?.runningMa);
    return nodeRecords.map(({ partsMa }) => (seconds * Number(partsMa?.processor)) / runningMa);
  };
  const [before, after] = [
    await busySeconds(SETTLED_SECONDS),
    await busySeconds(2 * SETTLED_SECONDS),
  ];
  return Math.max(...after.map((seconds, node) => seconds - before[node])) / SETTLED_SECONDS;
}

/**
 * For boards at 24 MIPS that lose nothing, in range of each other or in a line. The simulator leaves
 * out the application's own work, which was measured by running the boards without it.
 */
export const workAsCharged =
  (seconds: number, { line = false, appShare = 0 } = {}): Step =>
  async (site) => {
    const shares = [];
    for (let part = 0; part < WORK_PARTS; part++)
      shares.push(await busiestShare(site, seconds / WORK_PARTS));
    const share = upperMedian(shares);
    const charged = await chargedShare(site.config, line);
    return {
      what: "the busiest processor, as a rule",
      measured: `${(100 * share).toFixed(2)}% awake`,
      target: `the simulator's ${(100 * charged).toFixed(2)}%, and ${100 * appShare}% for the application`,
      met: share <= charged + appShare,
    };
  };

async function variablesInUse(site: Site): Promise<number> {
  const fromMs = site.nowMs;
  // `ask` would take 90 variables itself.
  site.type(0, Buffer.from("\x10print('in use',process.memory().usage)\n"));
  return Number(await site.until(5, () => matches(site, /in use (\d+)/, fromMs)[0][0]));
}

/** For a board whose variables and Storage are of the MDBT42Q's size, and whose variables are fewer. */
export const fitBoard =
  (id: string, logKb: number): Step =>
  async (site) => {
    const { name, variables } = await loadBoard(id);
    const used = await variablesInUse(site);
    const [logBytes] = await site.ask<number[]>(
      0,
      `[require("Storage").read("${LogFile.Name}").length]`,
    );
    return {
      what: `room on a ${name}`,
      measured: `${whole((100 * used) / variables)}% of its variables, and a log of ${logBytes / 1024} kB`,
      target: `${100 * MOST_VARIABLES}%, ${logKb} kB`,
      met: used < MOST_VARIABLES * variables && logBytes >= 1024 * logKb,
    };
  };

/** The estimate leaves out the application, whose own variables were counted on the Linux build. */
export const fitEstimate =
  (applicationVariables = 20): Step =>
  async (site) => {
    const used = await variablesInUse(site);
    const estimate = variablesOf(site.config);
    return {
      what: "variables in use",
      measured: whole(used),
      target: `the estimate of ${whole(estimate)}, and ${applicationVariables} for the application`,
      met: used <= estimate + applicationVariables,
    };
  };

/** The node has logged that fault, which then no longer counts against the run. */
export const logs =
  (board: number, fault: RegExp): Step =>
  async (site) => {
    const [logged] = await site.ask<string[]>(board, "[rootlock.lastFault,rootlock.lastFault='']");
    return {
      what: "the fault logged",
      measured: logged,
      target: `${fault}`,
      met: fault.test(logged),
    };
  };

/** As a phone sees it, in each of a few looks that are as short as the Espruino CLI's. */
export const bluetoothConsoleIs =
  (wanted: "open" | "shut", when: string): Step =>
  async (site) => {
    const seen: string[] = [];
    await site.order("scan", true);
    for (let look = 0; look < LOOKS; look++) {
      const services = servicesIn(await site.during(LOOK_SECONDS), 0);
      const isOpen = services.some((its) => its.includes(CONSOLE_SERVICE));
      seen.push(isOpen ? "open" : services.length > 0 ? "shut" : "unseen");
    }
    await site.order("scan", false);
    const met = seen.every((state) => state === wanted);
    return { what: `Bluetooth console ${when}`, measured: seen.join(", "), target: wanted, met };
  };

/** Every story ends with this. */
export const isSound = (): Step => async (site) => {
  // A node notices a lost timer only at its next patrol.
  await site.pass(site.settings.patrolMs);
  const faults = site.news
    .filter(({ kind }) => kind === "complaint")
    .map((one) => one.detail.join(" "));
  faults.push(...matches(site, /(Uncaught .*|New interpreter error.*)/, 0).flat(2));
  const values = new Map<string, string>();
  for (const [instance, value] of matches(site, /decided (\d+) (\d+)/, 0).flat()) {
    if ((values.get(instance) ?? value) !== value)
      faults.push(`instance ${instance} has two values`);
    values.set(instance, value);
  }
  for (const board of site.boards)
    faults.push(...(await site.ask<string[]>(board, "[rootlock.lastFault].filter(Boolean)")));
  const measured = [...new Set(faults)].join("; ") || "none";
  return {
    what: "faults and misuses of a chip",
    measured,
    target: "none",
    met: faults.length === 0,
  };
};
