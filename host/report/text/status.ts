/** What `status` prints. */
import type { StatusResult } from "../../device/doctor/status-options.js";
import type { NodeHealth } from "../../model/health.js";
import { valuesText, withUnit, type NamedValue } from "../../project/named-values.js";
import { count, percent, table, timeSpan } from "../../words.js";

export function statusText(result: StatusResult): string[] {
  const { network, nodes, problems, notes, boards } = result;
  const failures = boards.flatMap(({ port, error }) => (error ? `${port}: ${error}` : []));
  if (!network) return failures;
  const fields = network.readings ?? [];
  const headings = network.reportRounds
    ? ["news", "battery", ...fields.map(({ name }) => name), "hears best", "hears worst"]
    : [];
  const attached = boards.map(({ node }) => node);
  const rows = nodes.map((node) => [
    node.name,
    attached.includes(node.name) ? "attached" : lifeText(node),
    ...reportCells(node, fields),
  ]);
  const isWhole = nodes.every(({ alive }) => alive);
  const verdict = isWhole ? "No problem found." : "No problem found in what is known.";
  return [
    ...stateLines(result),
    ...table([["node", "", ...headings], ...rows], ""),
    "",
    ...failures,
    problems.length > 0 ? `${count(problems.length, "problem")}:` : verdict,
    ...problems.flatMap(({ message, advice }) => [`  ${message}`, `    To do: ${advice}`]),
    ...notes.map((note) => `Note: ${note}.`),
  ];
}

function stateLines({ network, state, version, members, decision }: StatusResult): string[] {
  if (decision) return [`Decided ${decision.value} in instance ${decision.instance}`, ""];
  if (!state) return [];
  return [
    `State, version ${version}: ${valuesText(network?.state ?? [], state)}`,
    `Members: ${members.join(", ")}`,
    "",
  ];
}

function lifeText({ alive }: NodeHealth): string {
  if (alive === null) return "unknown";
  return alive ? "alive" : "SILENT";
}

function reportCells(node: NodeHealth, fields: NamedValue[]): string[] {
  const { ageSeconds, batteryVolts, readings, hears } = node;
  if (ageSeconds === null) return [];
  const neighbours = Object.entries(hears)
    .filter(([, share]) => share > 0)
    .sort(([, a], [, b]) => b - a)
    .map(([name, share]) => `${name} ${percent(share)}`);
  const none = Object.keys(hears).length > 0 ? "nobody" : "?";
  return [
    `${timeSpan(ageSeconds)} old`,
    batteryVolts === null ? "-" : `${batteryVolts.toFixed(2)} V`,
    ...fields.map((field) => withUnit(field, readings[field.name])),
    neighbours[0] ?? none,
    neighbours.length > 1 ? neighbours[neighbours.length - 1] : "-",
  ];
}
