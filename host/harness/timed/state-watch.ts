/** Puts what the nodes of a run do with `state` before its judge, and words the verdict for users. */
import type { Link } from "../../../firmware/app/application.js";
import type { StateRecord } from "../../../firmware/state/layout.js";
import type { Done } from "../../../firmware/state/requests.js";
import { members } from "../../model/graphs.js";
import { initialStep, shownOf, valuesByName } from "../../project/named-values.js";
import type { NamedValue, Shown } from "../../project/named-values.js";
import { describeCommand } from "../../project/stored-state.js";
import { StateJudge } from "../judging/state-judge.js";
import type { Breach, Change, Command, StateVerdict } from "../judging/state-judge.js";
import type { VirtualBoard } from "../models/board.js";

export type StateChange = {
  version: number;
  /** Its author. */
  node: string;
  /** True time, when the first node had it. */
  seconds: number;
  /** From the asking until the last node that had power throughout had it. Null for a join. */
  waitSeconds: number | null;
} & (
  | { kind: "set"; name: string; value: Shown }
  | { kind: "retire"; retired: string }
  | { kind: "join" }
);

export interface StateFigures extends Omit<StateVerdict, "changes" | "breaches"> {
  /** Of the newest record. */
  version: number;
  values: Record<string, Shown>;
  members: string[];
  changes: StateChange[];
  broken: { promise: Breach["promise"]; seconds: number; message: string }[];
}

/** For one boot of a node. */
export interface StateWatcher {
  record(record: StateRecord): void;
  /** Notes a command, and returns what the node is to answer in place of `done`. */
  asked(command: number, done?: Done): Done;
}

function commandOf(code: number): Command | undefined {
  const command = describeCommand(code);
  if (command.kind === "set" || command.kind === "retire") return command;
  return command.kind === "join" ? { kind: "join", seat: command.seat, nonce: code } : undefined;
}

const inSeconds = (ms: number): number => Math.round(ms) / 1000;

export class StateWatch {
  readonly judge: StateJudge;

  constructor(
    private readonly fields: NamedValue[],
    private readonly nodes: string[],
    founders: number,
  ) {
    this.judge = new StateJudge(nodes, { members: founders, steps: fields.map(initialStep) });
  }

  /** What a board does after a cut in mid-write never happened. */
  watch(
    seat: number,
    { processor, storage }: VirtualBoard,
    onRecord: (record: { version: number; members: number; values: Record<string, Shown> }) => void,
  ): StateWatcher {
    const { judge, fields } = this;
    return {
      record(record) {
        if (storage.isCut) return;
        const { version, members, steps } = record;
        judge.holds(seat, { ...record, last: commandOf(record.last) }, processor.nowMs);
        if (version >= 0) onRecord({ version, members, values: valuesByName(fields, steps) });
      },
      asked(code, done) {
        const command = commandOf(code);
        const answer = command && judge.asks({ ...command, seat }, processor.nowMs);
        return (tookEffect) => {
          if (storage.isCut) return;
          answer?.(tookEffect, processor.nowMs);
          done?.(tookEffect);
        };
      },
    };
  }

  figures(nowMs: number): StateFigures {
    const { changes, breaches, ...rest } = this.judge.verdict(nowMs);
    const newest = changes[changes.length - 1];
    return {
      version: newest.version,
      values: valuesByName(this.fields, newest.steps),
      members: members([newest.members]).map((id) => this.nodes[id]),
      changes: changes.flatMap((change) => this.described(change) ?? []),
      ...rest,
      broken: breaches.map(({ promise, atMs, message }) => ({
        promise,
        seconds: inSeconds(atMs),
        message,
      })),
    };
  }

  private described(change: Change): StateChange | undefined {
    const { version, command, askedMs, firstMs, lastMs } = change;
    if (!command) return undefined;
    const known = {
      version,
      node: this.nodes[command.seat],
      seconds: inSeconds(firstMs),
      waitSeconds: askedMs === undefined ? null : inSeconds(lastMs - askedMs),
    };
    if (command.kind === "join") return { ...known, kind: "join" };
    if (command.kind === "retire")
      return { ...known, kind: "retire", retired: this.nodes[command.retired] };
    const field = this.fields[command.field];
    return (
      field && { ...known, kind: "set", name: field.name, value: shownOf(field, command.step) }
    );
  }
}

/** Has the watcher see each command of an application's, from before `start` starts the node too. */
export function watchingCommands<Started>(
  link: Link,
  watcher: StateWatcher,
  start: () => Started,
): Started {
  for (const early of link.early ?? []) early[1] = watcher.asked(...early);
  const started = start();
  const { offer } = link;
  link.offer = (command, done) => offer?.(command, watcher.asked(command, done));
  return started;
}
