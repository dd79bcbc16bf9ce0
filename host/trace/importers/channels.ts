/** Radio channels, in the files that measure several. */
import { list } from "../../words.js";
import type { Row } from "../tables/row.js";
import type { Source } from "../text/source.js";

/** A row's channels: `11`, `11.0`, `[11;12]` or `11-26`. An empty list stands for all of them. */
export function channelsOf(row: Row): number[] {
  const text = row.text("channel").replace(/^[[(]|[\])]$|[.,]0+(?!\d)/g, "");
  if (/^(|none|null|nan|all)$/i.test(text)) return [];
  const channels = new Set<number>();
  for (const part of text.trim().split(/[;,\s]+/, 256)) {
    const [, from, to = from] = /^(\d{1,4})(?:-(\d{1,4}))?$/.exec(part) ?? [];
    if (!(+from <= +to && +to - +from < 256))
      throw row.bad(
        "channel",
        "a channel, a range such as 11-26, a list such as [11;12], or empty",
      );
    for (let channel = +from; channel <= +to; channel++) channels.add(channel);
  }
  return [...channels];
}

export function checkChannel(source: Source, wanted: number | undefined, found: number[]): void {
  if (wanted !== undefined && !found.includes(wanted))
    throw source.error(
      null,
      `--channel: nothing was measured on channel ${wanted}; the file has ${list(found.map(String), 20)}`,
    );
}
