/** rootlock.json's fields. Their checks, defaults, types and JSON Schema all come from this table. */
import { InputError } from "../errors.js";
import { clockPpmRule, listBoards, loopMsRule, pinsRule } from "./boards.js";
import { mahRule } from "./currents.js";
import { ALGORITHMS, DECIDE_RULES, MAX_DIAMETER, MAX_ROSTER, VALUE_BYTES } from "./limits.js";
import { MAX_LOG_KB } from "./log-size.js";
import { boardsRule } from "./mixed.js";
import { namedValuesRule } from "./named-values.js";
import { RADIO_IDS } from "./radios.js";
import { schemaOf, type Table } from "./schema/fields.js";
import { between, choice, either, flag, listOf, refined, rule } from "./schema/rules.js";
import { text, version, whole, type Schema } from "./schema/rules.js";
import { emptySeatName, namesOf } from "./seats.js";
import { channelRule, channelsRule, DATA_RATES_KBPS, POWERS_DBM } from "./tuning.js";
import { valuesRule } from "./values.js";

export const CONFIG_VERSION = 1;
export const MAX_REPEATS = 8;
export const MAX_WAKE_SECONDS = 3600;

const ONE_LINE = "^[^\\u0000-\\u001f\\u007f-\\u009f]*$";

const nameRule = rule(
  { type: ["string", "integer"], minLength: 1, pattern: ONE_LINE },
  (what, value) => {
    const name = text(what, Number.isInteger(value) ? String(value) : value);
    if (RegExp(ONE_LINE).test(name)) return name;
    throw new InputError(
      `${what} must be a name with no tab, line break or other control character, not ${JSON.stringify(name)}`,
    );
  },
);

const seatRule = either((value) => value === null, choice([null]), nameRule);

const nodesRule = either(
  Array.isArray,
  refined(listOf(seatRule, "of names", 1, MAX_ROSTER), (what, seats) => {
    const names = seats.map((name, id) => name ?? emptySeatName(id));
    const twice = names.find((name, id) => names.indexOf(name) !== id);
    if (twice !== undefined) throw new InputError(`${what} has ${JSON.stringify(twice)} twice`);
    if (namesOf(names).length === 0) throw new InputError(`${what} names no node`);
    return names;
  }),
  refined(whole(1, MAX_ROSTER), (_, length) => Array.from({ length }, (_, id) => String(id))),
);

/** A default that depends on other fields, and a rule that spans several, are in config.ts. */
export const CONFIG_FIELDS = {
  version: { rule: version(CONFIG_VERSION), about: "The version of this format." },
  nodes: {
    rule: nodesRule,
    required: true,
    about:
      "The nodes' names, or a count. A name's place in the list is its seat, and null is an empty seat.",
  },
  seats: {
    rule: whole(1, MAX_ROSTER),
    about:
      "How many nodes there is room for. Within it, a node is added by flashing its board alone.",
  },
  app: { rule: text, about: "The application, a .ts or .js file. Only a survey can do without." },
  state: {
    rule: namedValuesRule,
    about:
      "Named values that all nodes share and keep: each a boolean, a list of choices, or a range. It needs quorum.",
  },
  readings: {
    rule: namedValuesRule,
    about: "Named values, of the same kinds as state's, that each node has for itself and reports.",
  },
  reportSeconds: {
    rule: between(1, 86_400),
    about:
      "How often each node's readings and health go round. With readings, by default 60, or four wakings for each seat.",
  },
  founding: {
    rule: whole(0, 1_000_000),
    default: 0,
    about: "How often `state` has been founded anew. Boards of another founding are not heard.",
  },
  expirySeconds: {
    rule: between(1, 30 * 86_400),
    about: "How long a change of `state` is tried for. By default 600, or four wakings if longer.",
  },
  values: {
    rule: valuesRule,
    about: "The range and step of what the application proposes. By default it counts from 0.",
  },
  valueBytes: {
    rule: choice(VALUE_BYTES),
    default: 1,
    about: "The size of a value. It is raised to what `values` needs.",
  },
  keyFile: {
    rule: text,
    about: "The file with the network's key. With none, the network is open.",
  },

  board: { rule: text, required: true, about: "A board's id, or the path of a board file." },
  boards: { rule: boardsRule, about: "By name, the nodes that are on another kind of board." },
  radio: { rule: choice(RADIO_IDS), about: "By default, the first that all the boards have." },
  networkId: { rule: whole(0, 255), default: 1, about: "Keeps neighbouring networks apart." },
  identity: {
    rule: text,
    about: "Keeps networks with one networkId apart. After a change, flash every board.",
  },
  channel: {
    rule: channelRule,
    about: "nRF24 only: 2,400 MHz plus this, by default 76. From 1 to 82 the band is free to use.",
  },
  channels: { rule: channelsRule, about: "nRF24 only: channels to hop over, in place of channel." },
  dataRateKbps: {
    rule: choice(DATA_RATES_KBPS),
    default: 1000,
    about: "nRF24 only: 250 gains 9 dB, which is about twice the range.",
  },
  powerDbm: { rule: choice(POWERS_DBM), default: 0, about: "nRF24 only: the power to send with." },
  amplified: {
    rule: flag,
    default: false,
    about: "nRF24 only: the modules have amplifiers (PA and LNA), and so draw more.",
  },
  pins: { rule: pinsRule, about: "nRF24 only: where the radio is wired, by Espruino's names." },
  clockPpm: { rule: clockPpmRule, about: "How far a clock may be off. By default, the poorest's." },
  loopMs: {
    rule: loopMsRule,
    about: "How long the interpreter takes for one loop. By default, as on the slowest board.",
  },
  batteryMah: {
    rule: mahRule,
    about: "For the estimate of battery life. By default, that of each board's usual battery.",
  },
  advertising: {
    rule: flag,
    default: true,
    about: "False ends an nRF52's Bluetooth advertising 5 minutes after each boot. Not with ble.",
  },
  watchdogSeconds: {
    rule: whole(5, 65_535),
    about: "The board restarts if the node stands still for this long. By default it does not.",
  },
  logKb: {
    rule: whole(0, MAX_LOG_KB),
    about: "The size of the log in a board's Storage; 0 for none. The default suits the board.",
  },
  leaseSeconds: {
    rule: between(1, 86_400),
    default: 86_400,
    about: "How much time one write of the round number to flash covers.",
  },

  algorithm: {
    rule: choice(ALGORITHMS),
    default: "locking",
    about: "quorum is safe in a partition, and needs a majority. The others are the paper's.",
  },
  decide: { rule: choice(DECIDE_RULES), default: "early", about: "The decision rule of locking." },
  diameter: {
    rule: whole(1, MAX_DIAMETER),
    about: "D: the most hops that news must cross. By default 2, or 1 for two nodes.",
  },
  bound: {
    rule: whole(1, MAX_ROSTER),
    about: "N: a bound on the number of nodes. By default, that number.",
  },
  repeats: {
    rule: whole(1, MAX_REPEATS),
    default: 1,
    about: "How many times each message is sent in a round.",
  },
  everySeconds: {
    rule: between(0, 86_400),
    about: "From one periodic instance to the next. Under quorum, 0 means only on request.",
  },
  instanceRounds: {
    rule: whole(2, 100_000),
    about: "The same as everySeconds, in rounds. By default, enough for the slowest decision.",
  },
  wakeSeconds: {
    rule: between(1, MAX_WAKE_SECONDS),
    about: "An idle network sleeps, and meets this often. By default it never sleeps.",
  },
  roundMs: {
    rule: between(1, 600_000),
    about: "The length of a round. By default, as short as fits.",
  },
  survey: {
    rule: flag,
    default: false,
    about: "Send one-frame beacons and log links, with no consensus.",
  },
} satisfies Table;

/** The JSON Schema of rootlock.json, from which an editor completes and checks it. */
export async function configSchema(): Promise<Schema> {
  const examples = (await listBoards()).map(({ id }) => id);
  const board = { ...CONFIG_FIELDS.board, rule: rule({ ...text.schema, examples }, text) };
  return schemaOf("rootlock.json", { ...CONFIG_FIELDS, board });
}
