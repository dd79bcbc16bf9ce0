/** What `init` and `build` print. */
import { dirname, relative } from "node:path";
import type { BuildResult } from "../../bundle/build.js";
import type { InitResult } from "../../project/init.js";
import { wiresOf } from "../../project/pins.js";
import { RADIOS } from "../../project/radios.js";
import { count, list, table } from "../../words.js";

export function initText(result: InitResult): string[] {
  const { files, board, radio, nodes, pins, wiringNote, advertising } = result;
  const wiring = wiresOf(pins ?? {});
  const others = files.slice(1).map((file) => relative(dirname(files[0]), file));
  return [
    `Wrote ${files[0]}: ${count(nodes.length, "node")}, ${board}, ${RADIOS[radio].name}.`,
    ...(others.length > 0 ? [`Beside it: ${others.join(", ")}.`] : []),
    ...(pins ? [`Wire the radio's ${wiring.join(", ")}, and give it 3.3 V.`] : []),
    ...(wiringNote ? [wiringNote] : []),
    ...(advertising
      ? []
      : [
          "Boards advertise for only 5 minutes after a boot: switch one off and on to reach it by Bluetooth.",
        ]),
    `Next, in ${dirname(files[0])}: rootlock simulate --timed to try it, or rootlock flash to put it on boards`,
  ];
}

export function buildText(result: BuildResult): string[] {
  const { roundMs, survey } = result;
  const [first, ...others] = result.builds;
  const modules = first.modules.map(({ name, bytes }) => `${name}, ${count(bytes, "byte")}`);
  const frames = count(result.framesPerMessage, `${RADIOS[result.radio].name} frame`);
  return [
    `Built ${relative(".", first.bundle)}: ${count(first.nodes.length, "node")}, ${first.board}.`,
    ...table([
      [
        "size",
        `${count(result.bundleBytes, "byte")}, of ${result.boardStorageBytes / 1024} kB of Storage`,
      ],
      ...(modules.length > 0 ? [["modules", modules.join("; ")]] : []),
      [
        "memory",
        `about ${count(result.variables, "variable")}, of ${result.boardVariables.toLocaleString("en")}`,
      ],
      ["message", `${survey ? "a beacon" : count(result.messageBytes, "byte")} in ${frames}`],
      [
        "round",
        `${roundMs} ms, with slots of ${result.slotMs} ms and guards of ${result.guardMs} ms`,
      ],
      ["radio", radioText(result)],
      ["instance", survey ? "none: a survey only logs links" : instanceText(result)],
      ...sleepRows(result),
      ["battery", batteryText(result)],
      ["log", `${count(result.logRounds, "round")}, ${result.logHours.toFixed(1)} h`],
    ]),
    ...others.map(
      ({ bundle, bundleBytes, board, nodes }) =>
        `Built ${relative(".", bundle)} for ${list(nodes)}: ${board}, ${count(bundleBytes, "byte")}.`,
    ),
  ];
}

function radioText({ radioOnShare, wakeRounds }: BuildResult): string {
  const awake = `awake for ${Math.round(100 * radioOnShare)}% of a round`;
  return wakeRounds ? `${awake}, and off while the network sleeps` : awake;
}

function lasting(rounds: number, roundMs: number): string {
  return `${count(rounds, "round")}, ${((rounds * roundMs) / 1000).toFixed(1)} s`;
}

function instanceText({ instanceRounds, onDemand, roundMs }: BuildResult): string {
  if (!onDemand) return lasting(instanceRounds, roundMs);
  return instanceRounds
    ? `on request, and every ${lasting(instanceRounds, roundMs)}`
    : "on request";
}

function sleepRows({ wakeRounds, meetRounds, roundMs }: BuildResult): string[][] {
  if (!wakeRounds) return [];
  const meeting = `${count(meetRounds, "round")} in every ${lasting(wakeRounds, roundMs)}`;
  return [["sleep", `when idle, the nodes meet for ${meeting}`]];
}

function batteryText({ meanMa, batteryDays, batteryMah, battery }: BuildResult): string {
  if (meanMa === null || batteryDays === null)
    return "no estimate: a board's file gives no currents";
  const days = count(Math.round(batteryDays), "day");
  const life = `about ${days} on ${batteryMah.toLocaleString("en")} mAh, at ${Number(meanMa.toPrecision(2))} mA`;
  return `${life}${battery ? ` (${battery})` : ""}, for nodes in range of each other`;
}
