import { configFrom } from "../../host/project/config.js";
import { checkFit } from "../../host/project/fit.js";
import { Air } from "../../host/harness/models/air.js";
import { VirtualBoard } from "../../host/harness/models/board.js";
import { Network } from "../../host/harness/timed/network.js";
import { drawScenario } from "../../host/harness/timed/scenario.js";
import { Timeline } from "../../host/harness/models/timeline.js";
import { RADIOS } from "../../host/project/radios.js";
import { seededRandom } from "../../host/model/random.js";

/**
 * The whole firmware on virtual boards. Node i proposes i + 1, unless `application` says otherwise,
 * and `told[i]` lists what its application heard, as "value@instance".
 */
export async function network(fields, { links, application, seed = 1, ...options } = {}) {
  const period = "everySeconds" in fields ? {} : { instanceRounds: 20 };
  const config = await configFrom({ board: "mdbt42q", ...period, ...fields });
  const settings = checkFit(config);
  const random = seededRandom(seed);
  const scenario = drawScenario({ boots: 0, ...options }, config, random);
  const told = config.nodes.map(() => []);
  const globals = [];
  const createApplication = (host) => {
    globals[host.node] = host.globals;
    return {
      propose: (_, node) => node + 1,
      decided: (value, instance) => told[host.node].push(`${value}@${instance}`),
      ...(typeof application === "function" ? application(host.globals) : application),
    };
  };
  const made = new Network({ config, settings, scenario, links, random, createApplication });
  return Object.assign(made, {
    settings,
    told,
    globals,
    /** Runs code on a node's board in that round, as its application might. */
    runOn: (node, round, code) =>
      made.atRound(round, () => made.boards[node].processor.post(() => code(globals[node]))),
    records: () => made.onlooker.ledger.list(Infinity),
  });
}

/** Bare drivers on virtual boards. `frames` lists the first byte and the time of each arrival. */
export async function radios(radio, count, fields = {}) {
  const config = await configFrom({ board: "mdbt42q", nodes: 2, radio, ...fields });
  const settings = checkFit(config);
  const timeline = new Timeline();
  const shared = {
    timeline,
    air: new Air(timeline),
    random: seededRandom(1),
    config,
    loopMs: 0.28,
  };
  const wait = (ms) => timeline.runUntil(timeline.nowMs + ms);
  const stations = Array.from({ length: count }, (_, id) => {
    const board = new VirtualBoard({ ...shared, id });
    const driver = RADIOS[radio].create(board.globals(), config, settings);
    const frames = [];
    driver.onFrame = (atMs) =>
      frames.push({ byte: driver.received[0], atMs: board.processor.trueMs(atMs) });
    /** Makes a call on the board's processor, and waits until any frame has landed. */
    const call = (name, waitMs = 30) => {
      let result;
      board.processor.post(() => (result = driver[name]()));
      wait(waitMs);
      return result;
    };
    const send = (byte, waitMs) => {
      driver.sending.fill(byte);
      call("prepare", 4);
      call("send", settings.sendMs + 5);
      call("listen", waitMs);
    };
    return { board, driver, frames, call, send, bytes: () => frames.map(({ byte }) => byte) };
  });
  return { stations, timeline, wait, settings, config };
}
