import { InvalidArgumentError, type Command } from "commander";
import type { RetireOptions } from "../device/change/change-options.js";
import { Panel, stopSignal, withPortList, withPorts } from "./boards.js";
import { decimal, defineCommand } from "./options.js";
import { answer } from "./output.js";

type Flags = RetireOptions & { port?: string[]; json?: boolean };

const WAITING = ["Waiting for the network. Ctrl-C ends the wait, and takes nothing back."];

function withWait(command: Command): Command {
  return withPorts(command).option(
    "--seconds <time>",
    "how long to wait for the outcome (default: 30, and four wakings)",
    decimal,
  );
}

export function setCommand(program: Command): void {
  const command = defineCommand(
    program,
    "set",
    "change the state through an attached board, and wait until it has taken effect",
    "alarm=false",
    "vent=open setpoint=21.5 --port /dev/ttyUSB0",
  ).argument("<name=value...>", "each makes a version of its own, in this order", assignment);
  withWait(command).action(async (values: Record<string, string>, flags: Flags) => {
    const options = { ...withPortList(flags), signal: stopSignal() };
    const { set } = await import("../device/change/set.js");
    const { setText } = await import("../report/text/change.js");
    const result = await new Panel(() => WAITING).during(set(values, options));
    answer(result, flags, setText, result.ok);
  });
}

export function retireCommand(program: Command): void {
  const command = defineCommand(
    program,
    "retire",
    "take a node out of the members, so that it counts towards no majority",
    "barn",
  ).argument("<node>", "its name or id");
  withWait(command)
    .option("--force", "even with no sign that a majority of the others is alive")
    .action(async (node: string, flags: Flags) => {
      const options = { ...withPortList(flags), signal: stopSignal() };
      const { retire } = await import("../device/change/retire.js");
      const { retireText } = await import("../report/text/change.js");
      const result = await new Panel(() => WAITING).during(retire(node, options));
      answer(result, flags, retireText, result.ok);
    });
}

function assignment(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^\s*([^=]+?)\s*=(.*)$/s.exec(text) ?? [];
  if (name === undefined)
    throw new InvalidArgumentError("Expected NAME=VALUE, such as alarm=true.");
  if (Object.hasOwn(earlier, name)) throw new InvalidArgumentError(`${name} is set twice.`);
  return { ...earlier, [name]: value };
}
