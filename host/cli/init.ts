import type { Command } from "commander";
import type { InitOptions } from "../project/init.js";
import {
  algorithmOption,
  decideOption,
  decimal,
  defineCommand,
  integer,
  names,
} from "./options.js";
import { answer } from "./output.js";

export function initCommand(program: Command): void {
  defineCommand(
    program,
    "init",
    "write rootlock.json and a small application",
    "site --board mdbt42q --nodes 5",
    "site --board puckjs --nodes gate,barn,well",
    "site --example alarm --wake-seconds 15 --key",
  )
    .argument("<dir>", "the project's folder")
    .option(
      "--example <name>",
      "period, alarm, temperature, together, greenhouse, frost or request; 5 nodes on mdbt42q unless you say otherwise",
    )
    .option(
      "--board <id>",
      "puckjs, mdbt42q, microbit2, joltjs, pico, espruino-wifi, esp32, or your own .json",
    )
    .option("--nodes <N|a,b,…>", "how many nodes, or their names", (text) =>
      /^\s*[-+\d.]+\s*$/.test(text) ? integer(text) : names(text),
    )
    .option("--seats <N>", "room for this many nodes (default: those in --nodes)", integer)
    .option("--radio <nrf24|ble>", "default: the board's first")
    .option("--diameter <D>", "the most hops that news must cross (default: 2)", integer)
    .option("--value-bytes <1|2|4>", "size of a value (default: 1)", integer)
    .option("--repeats <k>", "times that a message is sent in a round (default: 1)", integer)
    .option(
      "--network-id <0-255>",
      "the same in projects that are to be one network (default: an identity of its own)",
      integer,
    )
    .option("--clock-ppm <ppm>", "the clock's tolerance (default: the board's)", decimal)
    .addOption(algorithmOption())
    .addOption(decideOption())
    .option("--every-seconds <S>", "between instances; with quorum, 0 is only on request", decimal)
    .option("--wake-seconds <S>", "let an idle network sleep, and meet this often", decimal)
    .option("--key", "make a secret key, without which no frame is accepted")
    .option("--force", "replace a rootlock.json that is there already")
    .action(run);
}

async function run(
  folder: string,
  { json, ...options }: InitOptions & { json?: boolean },
): Promise<void> {
  const { init } = await import("../project/init.js");
  const { initText } = await import("../report/text/build.js");
  answer(await init(folder, options), { json }, initText, true);
}
