/**
 * The simulator runs the firmware's source, and a board runs what the optimiser makes of it. Here
 * both go through one seeded run, and must send, write and print the same at the same times.
 */
import { afterEach, expect, test, vi } from "vitest";
import { IS_QUICK } from "../support/cli.js";
import { projectWith } from "../support/project.js";
import {
  bundledProgram,
  firstDifference,
  RecordedSite,
  sourceProgram,
} from "../support/recorded-site.js";

const planted = vi.hoisted(() => ({ frees: () => "", settings: (settings) => settings }));
const sound = { ...planted };
afterEach(() => void Object.assign(planted, sound));

vi.mock("../../host/bundle/residence.js", async (importOriginal) => {
  const original = await importOriginal();
  const releaseAfterBoot = (code) => original.releaseAfterBoot(code) + planted.frees(code);
  return { ...original, releaseAfterBoot };
});
vi.mock("../../host/bundle/fold.js", async (importOriginal) => {
  const original = await importOriginal();
  const folding = (settings, ...rest) => original.folding(planted.settings(settings), ...rest);
  return { ...original, folding };
});

const PLAIN_APP = `
let calls = 0;
export function propose(instance: number, node: number) {
  calls++;
  if (node === 1 && calls % 4 === 2) throw "no sensor";
  if (node === 2 && calls % 5 === 3) return -1;
  return calls % 3 === 2 ? null : (instance + 7 * node) % 200;
}
export function decided(value: number | null, instance: number) {
  print("decided", value, instance);
  if (calls % 4 === 3) throw "no valve";
}`;
const LINKED_APP = `import { atSharedTime, request, sharedTimeMs } from "rootlock/app";
${PLAIN_APP}
setWatch(() => {
  request();
  atSharedTime((sharedTimeMs() || 0) + 700, () => print("on time"));
}, BTN, { repeat: true, edge: "rising" });`;

const READING_APP = `import { onReading, publish } from "rootlock/app";
${PLAIN_APP}
setInterval(() => publish("level", calls), 5000);
onReading((id, name, value) => print("read", id, name, value));`;

const STATE_APP = `import { onChange, self, set, state, stateVersion } from "rootlock/app";
onChange((name, value) => print("decided", stateVersion(), self.name, name, value));
setWatch(() => {
  set("level", state.level + 300, (yes) => print("took effect", yes));
  set("on", !state.on);
}, BTN, { repeat: true, edge: "rising" });`;

const STATE = { algorithm: "quorum", state: { on: false, level: { min: 0, max: 5000 } } };
const REPORTS = { readings: { level: { min: 0, max: 1000 } }, reportSeconds: 30 };
const KEY = { keyFile: "rootlock.key" };
const SLEEP = { wakeSeconds: 3 };
const TUNED = { channels: [24, 49, 76], dataRateKbps: 250, powerDbm: -6, advertising: false };
const BLE = { radio: "ble" };
const [VOTING, QUORUM] = [{ algorithm: "voting" }, { algorithm: "quorum" }];

/**
 * A row is the fields of rootlock.json, and then any of:
 * - `app`, the application's source;
 * - `options` of the timed simulator;
 * - `mishaps`, more of the kind below;
 * - `shows`, patterns that the record must have, which prove that the run reached the feature.
 * Each row costs a build, so a new feature joins a row that is here if it can.
 */
const CASES = {
  locking: [{}],
  "locking, key, sleep, hopping": [
    { ...KEY, ...SLEEP, ...TUNED, valueBytes: 4 },
    // The shared interruption meets a timer of the application's.
    {
      app: LINKED_APP,
      mishaps: [120, 190].map((at) => [at, 1, (_, board) => interruptOnce(board.processor)]),
    },
  ],
  "locking, BLE, key, in several bursts": [{ ...BLE, ...KEY, nodes: 4, valueBytes: 4 }],
  "locking, BLE, sleep, unanimous": [{ ...BLE, ...SLEEP, decide: "unanimous" }],
  "voting, key, repeats": [{ ...VOTING, ...KEY, repeats: 2 }],
  "voting, sleep, reports, on a Pico": [
    { ...VOTING, ...SLEEP, ...REPORTS, board: "pico", clockPpm: 200 },
    {
      app: READING_APP,
      // On this row's seed the shared interruption does not lead to a lost timer.
      mishaps: [[190, 1, (_, board) => interruptOnce(board.processor)]],
      shows: [/read 2 level [1-9]/],
    },
  ],
  "voting, BLE": [{ ...VOTING, ...BLE }, { app: LINKED_APP }],
  "voting, BLE, key, sleep": [{ ...VOTING, ...BLE, ...KEY, ...SLEEP }],
  quorum: [QUORUM, { app: LINKED_APP }],
  "quorum, key, sleep": [{ ...QUORUM, ...KEY, ...SLEEP }, { app: LINKED_APP }],
  "quorum, BLE, key, reports": [
    { ...QUORUM, ...BLE, ...KEY, ...REPORTS },
    { app: READING_APP, shows: [/read 2 level [1-9]/] },
  ],
  "quorum, BLE, sleep": [{ ...QUORUM, ...BLE, ...SLEEP }, { app: LINKED_APP }],
  "state, key, sleep": [
    { ...STATE, ...KEY, ...SLEEP },
    {
      app: STATE_APP,
      options: { replace: [{ node: 2, seconds: 180 }] },
      shows: [/took effect true/, /writes rootlock\.state2/, /RL1 v 2 \d+ \d+ \d+ 7 0 1\d{9} /],
    },
  ],
  survey: [{ survey: true }],
};

/** Short leases and a small log, so that the files of marks and the log fill up. */
const FIELDS = { nodes: 3, instanceRounds: 24, leaseSeconds: 1, logKb: 1, watchdogSeconds: 30 };
const SECONDS = 300;
const OPTIONS = {
  seconds: SECONDS,
  ...{ driftPpm: 200, noise: 0.02, bitErrorRate: 1e-4, intruder: true, reboots: 3, partitions: 2 },
  down: [
    // The first node is the reference, and stays away until another has taken over.
    { node: 0, from: 100, to: 150 },
    { node: 1, from: 231, to: 232 },
    ...[0, 2].map((node) => ({ node, from: 280, to: 281 })),
  ],
  press: [15, 45, 46, 120, 200, 260].map((seconds, at) => ({ node: at % 3, seconds })),
};

const stall = (ms) => (_, board) => (board.processor.nowMs += ms);
const WIRING_FAULTS = ["noPower", "misoMosiSwapped", "looseSck", "looseCe", "looseIrq", null];
const OLD_MARKS = new Uint8Array(Uint32Array.of(1, 9000, 0xffffffff).buffer);
const wire = (fault) => (_, board) => board.wiring && (board.wiring.fault = fault);

/** The second, the node, and what is done with its globals or to its board. */
const MISHAPS = [
  [20, 1, (globals) => globals.setTime(globals.getTime() + 5000)],
  [25, 2, (_, { processor }) => processor.setClock(processor.clockMs() - 60_000)],
  [30, 1, (globals) => globals.clearTimeout()],
  [35, 2, stall(150)],
  [40, 1, stall(12_000)],
  [32, 1, (globals) => globals.clearTimeout(globals.setTimeout(() => globals.print("late"), 9))],
  ...WIRING_FAULTS.map((fault, at) => [50 + 4 * at, 2, wire(fault)]),
  // An nRF24 that loses the address to send to.
  [80, 0, (_, { radio }) => radio.upset?.(0x10)],
  // Flash that takes a write and keeps none of it.
  [60, 1, (_, { storage }) => (storage.program = () => {})],
  [95, 1, (_, { storage }) => delete storage.program],
  [160, 1, (globals) => (globals.rootlock.keepLog(false), globals.rootlock.keepLog(true))],
  // A timer's callback that never ends, as after Ctrl-C.
  [170, 2, (_, board) => interruptOnce(board.processor)],
  [210, 0, stall(40_000)],
  [290, 1, (globals) => globals.print(globals.rootlock.describe())],
  [290, 1, (globals) => globals.print(JSON.stringify(globals.rootlock.dropped))],
  // The next boots find marks of version 1, no key, and no place on the roster.
  [230, 1, (_, { storage }) => storage.write("rootlock.marks", OLD_MARKS)],
  [230.95, 1, (_, { storage }) => storage.list(/lease/).forEach((name) => storage.erase(name))],
  [275, 0, (_, { storage }) => storage.erase("rootlock.key")],
  [275, 2, (globals) => globals.rootlock.assign(99)],
];

function interruptOnce(processor) {
  processor.setTimer = () => {
    delete processor.setTimer;
    throw "interrupted";
  };
}

const SHOWN_BY_ALL = [
  / sends /,
  /writes rootlock\.lease2/,
  /writes rootlock\.log/,
  /cleared all timers/,
  /timer was lost/,
  /cannot write rootlock\.lease/,
  /watchdog restarted/,
  /no roster id/,
];

function recordOf(config, program, { options, mishaps = [] }) {
  const watched = (context) => (program(context), (context.rootlock.watched = true));
  const site = new RecordedSite(config, watched, { ...OPTIONS, ...options });
  for (const [seconds, id, mishap] of [...MISHAPS, ...mishaps])
    site.timeline.at(seconds * 1000, () =>
      site.runOn(id, (globals) => mishap(globals, site.boards[id])),
    );
  return site.finish();
}

async function compare([fields, row = {}]) {
  const config = await projectWith({ "app.ts": row.app ?? PLAIN_APP }, { ...FIELDS, ...fields });
  const source = recordOf(config, await sourceProgram(config), row);
  const bundle = recordOf(config, await bundledProgram(config), row);
  return { source, difference: firstDifference(source, bundle) };
}

test.for(Object.keys(CASES))("the bundle does what the source does: %s", async (name, { skip }) => {
  // The rows with sleep have every algorithm, radio and feature among them.
  skip(IS_QUICK && !name.includes("sleep"));
  const [fields, { shows = [] } = {}] = CASES[name];
  const { source, difference } = await compare(CASES[name]);
  expect(difference).toBeUndefined();
  const decisions = fields.survey ? [] : [/prints decided \d/];
  const isMissing = (pattern) => !source.some(({ text }) => pattern.test(text));
  expect([...SHOWN_BY_ALL, ...decisions, ...shows].filter(isMissing)).toEqual([]);
});

test("an optimiser that frees a function which is still in use is caught", async () => {
  planted.frees = (code) => `delete ${/formatLine\$\d+/.exec(code)[0]};`;
  const { difference } = await compare(CASES.survey);
  expect(difference.source.text).toMatch(/prints/);
});

test("an optimiser that folds a constant wrongly by one is caught", async () => {
  planted.settings = (settings) => ({ ...settings, leaseRounds: settings.leaseRounds + 1 });
  const { difference } = await compare(CASES.survey);
  expect(difference.bundle.text).toMatch(/writes rootlock\.lease/);
});
