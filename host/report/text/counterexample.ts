/** A counterexample for the terminal. */
import type { Counterexample } from "../../harness/replay/counterexample.js";
import { isQuorum, isVoting } from "../../harness/replay/settings.js";
import { count, span, table } from "../../words.js";

/** The options with which `replay` reproduces it. */
export function replayArguments({ settings, inputs }: Counterexample): string[] {
  const { algorithm, diameter, bound, decide, valueBytes } = settings;
  const options = {
    algorithm: algorithm !== "locking" && algorithm,
    decide: algorithm === "locking" && decide,
    diameter: !isVoting(algorithm) && !isQuorum(algorithm) && diameter,
    bound: !isQuorum(algorithm) && bound !== inputs.length && bound,
    "value-bytes": valueBytes > 1 && valueBytes,
    inputs: inputs.join(","),
  };
  return Object.entries(options).flatMap(([name, value]) =>
    value ? [`--${name}`, `${value}`] : [],
  );
}

export function counterexampleText(found: Counterexample, file: string): string[] {
  const { trace, inputs, decisions } = found;
  const path = /^[\w./][\w./-]*$/.test(file) ? file : `'${file.replaceAll("'", "'\\''")}'`;
  return [
    `Counterexample to ${found.property}, in ${count(trace.graphs.rounds, "round")}: ${story(found)}.`,
    ...table([
      ["node", "input", "decision", "round"],
      ...decisions.map(({ value, round }, node) =>
        [trace.nodes[node], inputs[node], value ?? "none", round ?? "-"].map(String),
      ),
    ]),
    `To see it: rootlock replay ${path} ${replayArguments(found).join(" ")} --explain`,
  ];
}

function story({ property, cycle, decisions, settings }: Counterexample): string {
  if (property === "agreement") return "two nodes decide differently";
  if (property === "validity") return "a node decides a value that was nobody's input";
  if (property === "irrevocability") return "a node changes its decision";
  if (isQuorum(settings.algorithm))
    return "a majority was calm for long enough, and a node is still undecided";
  if (!cycle) return "a node is undecided at the deadline";
  const who = decisions.every(({ value }) => value === null)
    ? "nobody ever decides"
    : "a node never decides";
  return `${span(cycle.from, cycle.to)} can repeat for ever, and ${who}`;
}
