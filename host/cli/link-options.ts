/** The flags of the link models, which `simulate` and `lab` share. */
import { Option, type Command } from "commander";
import { InputError } from "../errors.js";
import { MODELS } from "../simulate/models.js";
import { decimal, integer, names } from "./options.js";

const GROUP = "Models:";

/** The first of them that was given. */
export function modelFlagOf(command: Command): string | undefined {
  const given = command.options.filter((option) => option.attributeName() in command.opts());
  return given.find((option) => option.helpGroupHeading === GROUP)?.long;
}

export function withLinkModels(command: Command): Command {
  return command
    .optionsGroup(GROUP)
    .addOption(
      new Option("--model <name>", "what decides who hears whom (default: loss)").choices(MODELS),
    )
    .option("--loss <share>", "share of messages lost (default: 0; bursty: 0.2)", decimal)
    .option("--burst <rounds>", "bursty: mean length of a bad spell (default: 5)", decimal)
    .option("--good-loss <share>", "bursty: loss in a good spell (default: 0)", decimal)
    .option("--bad-loss <share>", "bursty: loss in a bad spell (default: 1)", decimal)
    .option("--positions <file>", "distance: a table of node, x, y in metres (default: at random)")
    .option("--range <metres>", "distance: where half the messages arrive (default: 30)", decimal)
    .option("--cut <node,…>", "partition, silent: which nodes (default: at random)", names)
    .option("--from <round>", "partition, silent: first round of the outage", integer)
    .option("--to <round>", "partition, silent: its last (default: the middle third)", integer)
    .option("--stability <x>", "admissible: rounds with one root (default: enough)", integer)
    .option("--stable-from <round>", "admissible: where they begin (default: late)", integer)
    .hook("preAction", () => {
      const flag = modelFlagOf(command);
      if (flag && "trace" in command.opts())
        throw new InputError(`${flag} does not go with --trace`);
    });
}
