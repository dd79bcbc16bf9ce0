/** A sweep and a scenario for the terminal. */
import type { ScenarioExecution, ScenarioResult } from "../../evidence/scenarios/scenario.js";
import type { SweepResult } from "../../evidence/sweep/sweep.js";
import { count, list, table } from "../../words.js";

export function sweepText(result: SweepResult): string[] {
  const { runs, failures, leastNodes, mostNodes, leastSlack, failingSeeds } = result;
  const sizes = leastNodes === mostNodes ? leastNodes : `${leastNodes} to ${mostNodes}`;
  return [
    failures > 0
      ? `Violation: a promise was broken in ${failures.toLocaleString("en")} of ${count(runs, "run")}.`
      : `No violation in ${count(runs, "run")}.`,
    `--model ${result.model}, --algorithm ${result.algorithm}, ${sizes} nodes, ${count(result.roundsPlayed, "round")} played, ${result.seconds.toFixed(1)} s`,
    `${count(result.admissibleRuns, "run was", "runs were")} admissible. Each run was held to what is promised for its graphs.`,
    ...(leastSlack === null
      ? []
      : [`The closest that a run came to its deadline: ${count(leastSlack, "round")} to spare.`]),
    ...(failures > 0
      ? [
          `The first failing seeds: ${list(failingSeeds.map(String), 10)}. The first of them, shrunk:`,
          "",
        ]
      : []),
  ];
}

export function scenarioText(result: ScenarioResult): string[] {
  const { scenario, nodes, diameter, bound, executions, likenesses } = result;
  const rounds = executions[0].trace.graphs.rounds;
  const alike = (some: number): string => (some === rounds ? "all" : `1 to ${some}`);
  return [
    scenario === "theorem-1"
      ? `Theorem 1: without a true bound on n, 2D-1 = ${2 * diameter - 1} stable rounds are too few.`
      : `Theorem 2: D = ${diameter} stable rounds are too few, even when n is known.`,
    `${count(nodes.length, "node")}, D = ${diameter}, N = ${bound}, --decide ${result.decide}, ${count(rounds, "round")}`,
    "",
    ...table([
      ["execution", "graphs", "the firmware decides"],
      ...executions.map((some) => [some.name, some.description, decided(some)]),
    ]),
    "",
    ...table([
      ["node", "cannot tell", "from", "rounds needed", "same view", "same memory"],
      ...likenesses.map((some) => [
        some.node,
        ...some.executions,
        ...[some.neededRounds, some.sameViewRounds, some.sameMemoryRounds].map(alike),
      ]),
    ]),
    "",
    ...(result.indistinguishable
      ? moral(result)
      : ["The executions are NOT as alike as the proof needs."]),
  ];
}

function decided({ decisions, trace }: ScenarioExecution): string {
  const values = [...new Set(decisions.map(({ value }) => value))];
  const who = (value: number | null): string =>
    list(
      trace.nodes.filter((_, node) => decisions[node].value === value),
      3,
    );
  if (values.length === 1) return `${values[0] ?? "nothing"} at every node`;
  return values.map((value) => `${value ?? "nothing"} at ${who(value)}`).join("; ");
}

function moral({ scenario, nodes, diameter, bound }: ScenarioResult): string[] {
  if (scenario === "theorem-1")
    return [
      `Validity makes ${nodes[diameter]} decide 0 in sigma1, and so in sigma2, where it makes ${nodes.at(-1)} decide 1.`,
      `The nodes believed N = ${bound} and were ${nodes.length}. A larger N is fooled by a longer chain.`,
    ];
  return [
    "The first execution must decide 0 and the last 1, and the two of each pair must decide alike.",
    `So after some opening of ${diameter} stable rounds both decisions are still possible, and the adversary`,
    "can keep that up: `rootlock verify --stability 1` finds such a cycle for two nodes.",
  ];
}
