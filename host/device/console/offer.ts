/** Asks a node for commands, and waits for their outcomes. Only numbers go to the board. */
import { randomInt } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { setCommand } from "../../../firmware/state/layout.js";
import { InputError } from "../../errors.js";
import { parseShown, shownOf, type NamedValue, type Shown } from "../../project/named-values.js";
import { list } from "../../words.js";
import type { Remote } from "./commands.js";
import { boardFault } from "./ports.js";

/** "dropped" never will take effect: it has expired, or a later command has replaced it. */
export type Outcome = "done" | "dropped" | "pending";

export interface Waiting {
  seconds: number;
  signal?: AbortSignal;
}

export interface Offered {
  /** For each command. One that is pending may still take effect. */
  outcomes: Outcome[];
  /** Why the wait ended early, if it did. */
  error: string | null;
}

/** A question takes the node some time, in which it may miss a slot. */
const POLL_MS = { first: 100, longest: 1000 };

/** The command that sets a field to a value, or to what a person has typed for one. */
export function settingOf(
  fields: NamedValue[],
  name: string,
  given: Shown,
): { name: string; value: Shown; command: number } {
  const at = fields.findIndex((field) => field.name === name);
  if (at < 0)
    throw new InputError(
      `state has no ${JSON.stringify(name)}; it has ${list(
        fields.map((field) => field.name),
        fields.length,
      )}`,
    );
  const step = parseShown(fields[at], String(given));
  return { name, value: shownOf(fields[at], step), command: setCommand(at, step) };
}

export async function offer(
  remote: Remote,
  commands: number[],
  { seconds, signal }: Waiting,
): Promise<Offered> {
  const endMs = performance.now() + seconds * 1000;
  // The answers are kept under a name of their own, so that a repeated question offers nothing twice.
  const ticket = `rootlock.t${randomInt(1e9)}`;
  const offering = `(a=>${JSON.stringify(commands)}.forEach((c,i)=>{a[i]=null;rootlock.offer(c,y=>{a[i]=y})}))(${ticket}=[])`;
  let answers: unknown[] = [];
  let error: string | null = null;
  const outcomes = (): Outcome[] =>
    commands.map((_, at) =>
      answers[at] === true ? "done" : answers[at] === false ? "dropped" : "pending",
    );
  try {
    await remote.ask(`${ticket}||${offering}`);
    for (let restMs = POLL_MS.first; outcomes().includes("pending"); restMs *= 1.5) {
      const leftMs = endMs - performance.now();
      if (leftMs <= 0 || signal?.aborted) break;
      await sleep(Math.min(restMs, POLL_MS.longest, leftMs), null, { signal }).catch(() => null);
      const reply = await remote.ask(`global.rootlock&&${ticket}`);
      if (!Array.isArray(reply)) return { outcomes: outcomes(), error: "the board has rebooted" };
      answers = reply;
    }
    await remote.ask(`delete ${ticket}`);
  } catch (thrown) {
    error = boardFault(thrown);
  }
  return { outcomes: outcomes(), error };
}
