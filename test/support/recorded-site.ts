/** Runs a project's whole program, bundled or from source, and records all that leaves its boards. */
import { Script } from "node:vm";
import { ID_FILE } from "../../firmware/board/platform.js";
import { boot } from "../../firmware/boot.js";
import { createNone } from "../../firmware/consensus/none.js";
import { LogFile } from "../../firmware/log/stored.js";
import { bundleApplication } from "../../host/bundle/application.js";
import { buildFirmware } from "../../host/bundle/build.js";
import { addHardware } from "../../host/harness/hardware/hardware.js";
import { emptySimulation } from "../../host/harness/hardware/simulation.js";
import { FACTORIES } from "../../host/harness/replay/settings.js";
import { drawScenario } from "../../host/harness/timed/scenario.js";
import { Site } from "../../host/harness/timed/site.js";
import { seededRandom } from "../../host/model/random.js";
import { checkFit } from "../../host/project/fit.js";
import { statusTail } from "../../host/project/node-names.js";
import { RADIOS } from "../../host/project/radios.js";

/** The bundler rounds constants to 12 digits, so times may differ by a little. */
const SAME_MS = 0.001;

const hex = (data) => Buffer.from(data, "latin1").toString("hex");

/** A program is a function that starts it in a board's context. */
export async function bundledProgram(config) {
  const { code } = await buildFirmware(config);
  // On Espruino `delete` frees any global. Here it frees only those that `eval` has declared.
  const script = new Script(`(0, eval)(${JSON.stringify(code)})`);
  return (context) => script.runInContext(context);
}

/** It calls `boot` as the entry in host/bundle/firmware.ts does. The application is bundled alone. */
export async function sourceProgram(config) {
  const settings = checkFit(config);
  const application = new Script(
    config.survey ? "rootlock = {}" : (await bundleApplication(config, "rootlock")).code,
  );
  return (context) => {
    application.runInContext(context);
    context.rootlock = boot(context, {
      settings,
      createRadio: () => RADIOS[config.radio].create(context, config, settings),
      createConsensus: config.survey ? createNone : FACTORIES[config.algorithm],
      roster: statusTail(config),
      logBytes: config.logKb * 1024,
      application: context.rootlock,
    });
  };
}

export class RecordedSite extends Site {
  /** `atMs` and `text` of each burst, write, printed line, exception and change of power. */
  record = [];
  /** Each board's global object, while it runs. */
  globals = [];

  constructor(config, program, options) {
    const random = seededRandom(options.seed ?? 1);
    const scenario = drawScenario(options, config, random);
    super({ config, settings: checkFit(config), scenario, random, links: options.links, program });
    this.boards.forEach(({ storage }, id) => {
      storage.erase(LogFile.Name);
      storage.write(ID_FILE, `${id}`);
      const write = storage.write.bind(storage);
      storage.write = (name, data, ...place) => {
        this.note(id, `writes ${name} ${hex(data)} ${place}`);
        return write(name, data, ...place);
      };
    });
  }

  note(id, text, atMs = this.boards[id].processor.nowMs) {
    this.record.push({ atMs, text: `${id} ${text}` });
  }

  /** Runs code on a board that has booted, as its console would. */
  runOn(id, code) {
    const globals = this.globals[id];
    if (globals) this.boards[id].processor.post(() => this.guarded(id, () => code(globals)));
  }

  /** Runs to the end, and adds what each board drew, which shows when it listened and slept. */
  finish() {
    this.runThrough(this.parts.scenario.rounds);
    const rounded = (_, value) => (typeof value === "number" ? value.toFixed(6) : value);
    for (const [id, board] of this.boards.entries())
      this.note(id, `drew ${JSON.stringify(board.usage(), rounded)}`);
    return this.record;
  }

  guarded(id, code) {
    try {
      code();
    } catch (error) {
      this.note(id, `throws ${error}`);
    }
  }

  boot(id) {
    const { config, random, program } = this.parts;
    const board = this.boards[id];
    const globals = (this.globals[id] = board.globals());
    const noted =
      (name) =>
      (...given) =>
        this.note(id, `calls ${name} ${JSON.stringify(given)}`);
    // What a key does to the console, which the models leave out.
    globals.NRF = Object.assign(globals.NRF ?? {}, {
      setServices: noted("setServices"),
      disconnect: noted("disconnect"),
    });
    Object.assign(globals.E, { getConsole: () => "Bluetooth", setConsole: noted("setConsole") });
    globals.load = noted("load");
    const run = (code) => this.guarded(id, code);
    const { context, setButton } = addHardware(globals, {
      ...{ random, run, node: id, board: config.board, processor: board.processor },
      simulation: emptySimulation(),
      print: (text) => this.note(id, `prints ${text}`),
    });
    this.buttons[id].push((pressed) => this.runOn(id, () => setButton(pressed)));
    run(() => program(context));
  }

  tell(id, happening) {
    if (happening.type === "power") this.globals[id] = undefined;
    this.note(id, JSON.stringify(happening), this.timeline.nowMs);
  }

  onBurst({ from, burst, tuning, startMs }) {
    this.note(from, `sends ${burst.map(({ bytes }) => hex(bytes))} on ${tuning}`, startMs);
    return Math.floor(this.trueRound);
  }
}

/** Where two records part, with what led up to it. Undefined if they never do. */
export function firstDifference(source, bundle) {
  const isSame = (a, b) => a?.text === b?.text && Math.abs(a.atMs - b.atMs) < SAME_MS;
  const longer = source.length > bundle.length ? source : bundle;
  const at = longer.findIndex((_, at) => !isSame(source[at], bundle[at]));
  if (at < 0) return undefined;
  return { before: source.slice(Math.max(at - 3, 0), at), source: source[at], bundle: bundle[at] };
}
