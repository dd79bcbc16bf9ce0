/** The records that have been shown so far, numbered, and the promises that they must keep. */
import { Command, type StateRecord } from "../../../firmware/state/layout.js";
import { describeCommand } from "../../project/stored-state.js";
import type { SeatStep } from "./seat-states.js";

type Shared = Pick<StateRecord, "members" | "steps" | "last">;
type Shown = NonNullable<SeatStep["shown"]>;

/** A seat's bits are left out, since the commands of a search differ without them. */
const anyAuthor = (command: number): number => command & ~Command.SeatMask;

export class Histories {
  /** Each has a record for each version. */
  private readonly all: Shared[][];
  private readonly ids = new Map<string, number>();
  private readonly steps: Map<string, number | string>[] = [];

  /** History 0 is the founding. */
  constructor(founding: Shared) {
    this.all = [[founding]];
  }

  /** The history once a node has shown a record, or the promise that this breaks. */
  after(history: number, shown: Shown): number | string {
    const known = (this.steps[history] ??= new Map());
    let result = known.get(shown.key);
    if (result === undefined) known.set(shown.key, (result = this.judge(history, shown)));
    return result;
  }

  private judge(history: number, { record, told }: Shown): number | string {
    const { version, members, steps, last } = record;
    const before = this.all[history];
    if (version > before.length) return `version ${before.length} was skipped`;
    const records = version < before.length ? before : [...before, applied(before, last)];
    const its = records[version];
    if (its.members !== members || `${its.steps}` !== `${steps}` || (last && last !== its.last))
      return `version ${version} has two records`;
    const commands = records.slice(1).map((one) => one.last);
    const asked = commands.filter((one) => !(one & Command.Join)).map(anyAuthor);
    if (new Set(asked).size < asked.length) return "a command took effect twice";
    if (told && !asked.includes(told)) return "an author was told yes wrongly";
    if (records === before) return history;
    const id = this.ids.get(`${commands}`) ?? this.all.push(records) - 1;
    this.ids.set(`${commands}`, id);
    return id;
  }
}

/** What a command does, written apart from the firmware. */
function applied(records: Shared[], last: number): Shared {
  const { members, steps } = records[records.length - 1];
  const command = describeCommand(last);
  if (command.kind === "set")
    return { members, steps: steps.with(command.field, command.step), last };
  if (command.kind === "join") return { members: members | (1 << command.seat), steps, last };
  const others = command.kind === "retire" ? members & ~(1 << command.retired) : members;
  return { members: others || members, steps, last };
}
