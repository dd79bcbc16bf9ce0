/** Founding a network with `state`: which seats get version 0, and with what values. */
import { InputError } from "../../errors.js";
import { configFileAt, type Config } from "../../project/config.js";
import { initialStep, valuesByName, type Shown } from "../../project/named-values.js";
import { readJsonFile, updateJsonFile } from "../../project/schema/json-file.js";
import { namedSeats } from "../../project/seats.js";
import { hasState, type StoredState } from "../../project/stored-state.js";
import { bookOf, ROSTER_FILE, updateRoster, type Founding } from "./roster.js";

/** A board that is about to be flashed as node `id`. */
export interface Founder {
  id: number;
  virtual: boolean;
  stored?: StoredState;
}

export function isOfFounding(
  its: Pick<StoredState, "identity" | "founding"> | undefined,
  { identity, founding }: Config,
): boolean {
  return its?.founding === founding && its.identity === identity;
}

/** The settings of the next founding, whose boards do not hear those of this one. */
export function refounded(config: Config): Config {
  if (!hasState(config))
    throw new InputError("--refound needs `state` in rootlock.json, and does not go with a survey");
  return { ...config, founding: config.founding + 1 };
}

/**
 * Founds the network that `boards` are for, unless there is any sign that it has been. Real boards
 * leave `founding` in rootlock.json, at `place`. So a copy of the project that lacks the roster still
 * knows that the network exists, and gives no seat a second version 0.
 */
export async function foundOnce(config: Config, boards: Founder[], place = "."): Promise<void> {
  const path = await configFileAt(place);
  const isInFile = "founding" in (await readJsonFile(path)).fields;
  for (const virtual of new Set(boards.map((board) => board.virtual))) {
    if (!virtual && isInFile) continue;
    const held = boards.filter((board) => board.virtual === virtual).map(({ stored }) => stored);
    await updateRoster(config, (roster) => {
      const book = bookOf(roster, { virtual });
      if (![book.founding, ...held].some((sign) => isOfFounding(sign, config)))
        book.founding = foundingOf(config, namedSeats(config.nodes), {});
    });
    if (!virtual) await updateJsonFile(path, { founding: config.founding });
  }
}

/**
 * The newest values that the attached boards hold. `config` is the next founding's. A board that an
 * earlier refounding left behind does not count, or repeating the command for it would undo that one.
 */
function inheritance(
  config: Config,
  stored: (StoredState | undefined)[],
  force: boolean,
): Record<string, Shown> {
  const isOutdated = ({ identity, founding }: StoredState): boolean =>
    identity === config.identity && founding < config.founding - 1;
  const [newest] = stored
    .flatMap((its) =>
      its?.record && its.record.version >= 0 && !isOutdated(its)
        ? { ...its, record: its.record }
        : [],
    )
    .sort((a, b) => b.founding - a.founding || b.record.version - a.record.version);
  if (newest) return valuesByName(newest.fields, newest.record.steps);
  if (force) return {};
  throw new InputError(
    "--refound: no attached board holds the network's state. If it has been founded anew already, flash without --refound; otherwise attach a living board, or --force starts from the initial values",
  );
}

/** Only the attached boards are members, since any other may be dead. The living join when flashed. */
export async function refound(
  config: Config,
  boards: Founder[],
  place = ".",
  force = false,
): Promise<void> {
  const values = inheritance(
    config,
    boards.map(({ stored }) => stored),
    force,
  );
  await updateRoster(config, (roster) => {
    if (boards.some(({ virtual }) => virtual) && roster.real.founding)
      throw new InputError(
        `--refound on virtual boards would cut off the real ones in ${ROSTER_FILE}; try it in a copy of the project without that file`,
      );
    bookOf(roster, boards[0]).founding = foundingOf(
      config,
      boards.map(({ id }) => id),
      values,
    );
  });
  await updateJsonFile(await configFileAt(place), { founding: config.founding });
}

function foundingOf(config: Config, members: number[], values: Record<string, Shown>): Founding {
  const { identity, founding, state = [] } = config;
  // They are written out, so that a founder which is flashed after an edit of `initial` starts alike.
  const initial = valuesByName(state, state.map(initialStep));
  return { identity, founding, members, values: { ...initial, ...values }, awaited: members };
}
