/** What `simulate --timed` prints of `state`. */
import type { StateChange, StateFigures } from "../../harness/timed/state-watch.js";
import { upperMedian } from "../../model/percentile.js";
import { formatShown, stepOf, type NamedValue, type Shown } from "../../project/named-values.js";
import { count } from "../../words.js";

const MOST_CHANGES = 12;
const MOST_BROKEN = 3;

export function stateVerdict({ changes, broken, asked, hasMajority }: StateFigures): string {
  if (broken.length > 0) return `A promise of state was broken ${count(broken.length, "time")}.`;
  const majority = "more than half of the members, able to reach each other";
  if (changes.length > 0)
    return `${count(changes.length, "change")} took effect, and every promise of state was kept.${hasMajority ? "" : ` Any more will take ${majority}.`}`;
  if (asked > 0) return `No change had taken effect by the end of the run. That takes ${majority}.`;
  return "The nodes found each other, and nothing changed. A change begins when an application calls set().";
}

export function stateRows(state: StateFigures, fields: NamedValue[]): string[][] {
  const { version, values, members, changes, broken, asked, refused, waiting } = state;
  const setting = (name: string, value: Shown): string => {
    const field = fields.find((one) => one.name === name) as NamedValue;
    return `${name} = ${formatShown(field, stepOf(field, value) as number)}`;
  };
  const deed = (change: StateChange): string => {
    if (change.kind === "set") return `set ${setting(change.name, change.value)}`;
    return change.kind === "retire" ? `retired ${change.retired}` : "joined";
  };
  const left = changes.length - MOST_CHANGES;
  const waits = changes.flatMap(({ waitSeconds }) => waitSeconds ?? []);
  const settings = Object.entries(values).map(([name, value]) => setting(name, value));
  const rows = [
    ...broken
      .slice(0, MOST_BROKEN)
      .map(({ seconds, message }) => ["broken", `at ${seconds.toFixed(1)} s, ${message}`]),
    ...changes
      .slice(0, MOST_CHANGES)
      .map((one) => [
        `change ${one.version}`,
        `at ${one.seconds.toFixed(1)} s, ${one.node} ${deed(one)}`,
      ]),
    ...(left > 0 ? [["", `and ${left} more, which --json lists`]] : []),
    ["state", `version ${version}: ${settings.join(", ")}`],
    ["members", members.join(", ")],
  ];
  if (asked > 0)
    rows.push(["commands", `${asked} asked for, ${refused} refused, ${waiting} still waiting`]);
  if (waits.length > 0)
    rows.push([
      "wait",
      `a median of ${upperMedian(waits).toFixed(1)} s until the last node had a change; ${Math.max(...waits).toFixed(1)} at most`,
    ]);
  return rows;
}
