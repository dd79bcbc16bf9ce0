/** What `set` and `retire` print. */
import type { ChangeOutcome, ChangeResult } from "../../device/change/change-options.js";
import type { RetireResult, SetResult } from "../../device/change/change-options.js";

const VERDICTS: Record<ChangeOutcome, string> = {
  done: "has taken effect",
  pending: "has not been seen to take effect, but still may",
  dropped: "will never take effect: it has expired, or a later change has replaced it",
  refused: "was not asked for, and will not take effect",
};

export function setText(result: SetResult): string[] {
  const lines = result.changes.map(
    ({ name, value, outcome }) => `${name}=${value} ${VERDICTS[outcome]}.`,
  );
  const values = Object.entries(result.state ?? {}).map(([name, value]) => `${name}=${value}`);
  return [...lines, ...causeText(result), ...recordText(result, values.join(", "))];
}

export function retireText(result: RetireResult): string[] {
  const { node, outcome, members } = result;
  return [
    `Retiring ${node} ${VERDICTS[outcome]}.`,
    ...causeText(result),
    ...recordText(result, `the members are ${members?.join(", ")}`),
  ];
}

function causeText({ error }: ChangeResult): string[] {
  return error === null ? [] : [`Why: ${error}.`];
}

function recordText({ through, version }: ChangeResult, what: string): string[] {
  return version === null ? [] : [`Node ${through} holds version ${version}: ${what}.`];
}
