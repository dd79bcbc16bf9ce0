/** What `init` and `build` print. */
import { dirname, relative } from "node:path";
import type { BuildResult } from "../../bundle/build.js";
import type { InitResult } from "../../project/init.js";
import { RADIOS } from "../../project/radios.js";
import { count, list, table } from "../../words.js";

export function initText({ files, board, radio, nodes, pins, wiringNote }: InitResult): string[] {
  const wiring = Object.entries(pins ?? {})
    .filter(([role]) => role !== "spi")
    .map(([role, pin]) => `${role.toUpperCase()} to ${pin}`);
  const others = files.slice(1).map((file) => relative(dirname(files[0]), file));
  return [
    `Wrote ${files[0]}: ${count(nodes.length, "node")}, ${board}, ${RADIOS[radio].name}.`,
    ...(others.length > 0 ? [`Beside it: ${others.join(", ")}.`] : []),
    ...(pins ? [`Wire the radio's ${wiring.join(", ")}, and give it 3.3 V.`] : []),
    ...(wiringNote ? [wiringNote] : []),
    `Next, in ${dirname(files[0])}: rootlock build`,
  ];
}

export function buildText(result: BuildResult): string[] {
  const { roundMs, instanceRounds, survey } = result;
  const [first, ...others] = result.builds;
  const modules = first.modules.map(({ name, bytes }) => `${name}, ${count(bytes, "byte")}`);
  const frames = count(result.framesPerMessage, `${RADIOS[result.radio].name} frame`);
  const instance = `${count(instanceRounds, "round")}, ${((instanceRounds * roundMs) / 1000).toFixed(1)} s`;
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
      ["radio", `awake for ${Math.round(100 * result.radioOnShare)}% of a round`],
      ["instance", survey ? "none: a survey only logs links" : instance],
      [
        "log",
        `${count(result.logRounds, "round")}, ${((result.logRounds * roundMs) / 3.6e6).toFixed(1)} h`,
      ],
    ]),
    ...others.map(
      ({ bundle, bundleBytes, board, nodes }) =>
        `Built ${relative(".", bundle)} for ${list(nodes)}: ${board}, ${count(bundleBytes, "byte")}.`,
    ),
  ];
}
