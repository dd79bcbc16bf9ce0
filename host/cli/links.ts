import type { Command } from "commander";
import type { LinkStatsOptions } from "../model/stability.js";
import type { ReadOptions } from "../trace/read.js";
import { defineCommand, integer, withTrace } from "./options.js";
import { answer } from "./output.js";

export function linksCommand(program: Command): void {
  const command = defineCommand(
    program,
    "links",
    "show how steady each link is, and which are to blame",
    "site.trace",
  );
  withTrace(command)
    .option(
      "--diameter <D>",
      "for the wait for a window (default: the smallest that holds)",
      integer,
    )
    .action(async (path: string, options: ReadOptions & LinkStatsOptions & { json?: boolean }) => {
      const { readTrace } = await import("../trace/read.js");
      const { linkStats } = await import("../model/stability.js");
      const { linksText } = await import("../report/text/links.js");
      answer(linkStats(await readTrace(path, options), options), options, linksText, true);
    });
}
