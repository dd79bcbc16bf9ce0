/** Refuses a table whose columns are in doubt, and helps the user to say what they are. */
import type { InputError } from "../../errors.js";
import { shellWord } from "../../model/shell.js";
import { table } from "../../words.js";
import type { ReadOptions } from "./options.js";
import type { Source } from "../text/source.js";
import { roleOf } from "./columns.js";
import { areChangesOfState, areGains, areLinkRatios } from "./evidence.js";
import { headRows } from "./grid.js";
import type { Header } from "./layout.js";

export const GAINS =
  "these look like gains or signal strengths in dBm, and not delivery ratios; what arrives at a given strength depends on the radio and the noise, so work out the ratios first";

export const CHANGES =
  "these rows look like changes of a link's state, and not like messages that arrived; a trace needs a row for each round in which a link is up";

const SAY_WHICH =
  "If a row says who heard whom, give --columns the numbers of src and dst, and of round, time, ratio or percent";

const SHOWN = { rows: 4, columns: 16, characters: 24 };

/** `headings` is empty for a table that has none. */
export function refuseTable(
  source: Source,
  { delimiter, headings, headerLine }: Header,
  doubt: string,
  options: ReadOptions,
): InputError {
  const rows = headRows(source, delimiter, headerLine);
  const line = headings.length > 0 ? headerLine : rows[0].line;
  const columns = [...(rows.at(0)?.cells ?? []).slice(0, SHOWN.columns).keys()];
  if (columns.length < 3) return source.error(line, doubt);
  if (areGains(rows)) return source.error(line, GAINS);
  if (columns.some((at) => areChangesOfState(rows, at, at + 1))) return source.error(line, CHANGES);
  if (areLinkRatios(rows) && !headings.some(roleOf)) {
    const command = options.command ?? `rootlock check ${shellWord(source.path)}`;
    return source.error(
      line,
      `${doubt}. If a row gives the share of the first node's messages that the second heard: ${command} --columns src=1,dst=2,ratio=3`,
    );
  }
  const shown = [headings, ...rows.slice(0, SHOWN.rows).map(({ cells }) => cells)]
    .filter((cells) => cells.length > 0)
    .map((cells) => columns.map((at) => (cells[at] ?? "").slice(0, SHOWN.characters)));
  const error = source.error(line, `${doubt}. ${SAY_WHICH}`);
  error.excerpt = table([columns.map((at) => `[${at + 1}]`), ...shown]);
  return error;
}
