import { expect } from "vitest";
import { InputError } from "../../host/errors.js";
import { hears, isKnown } from "../../host/model/graphs.js";
import { readTrace } from "../../host/trace/read.js";
import { scratchFile } from "./cli.js";

export function read(content, options = {}) {
  return readTrace(scratchFile(content), options);
}

/** Each round as text: "a>b ?c" says that b hears a, and that c's row is unknown. */
export function roundsOf({ nodes, graphs }) {
  return Array.from({ length: graphs.rounds }, (_, round) =>
    nodes
      .flatMap((dst, to) =>
        isKnown(graphs, round, to)
          ? nodes.flatMap((src, from) =>
              from !== to && hears(graphs, round, from, to) ? `${src}>${dst}` : [],
            )
          : `?${dst}`,
      )
      .sort()
      .join(" "),
  );
}

export function shareOf(trace, link, from = 0, to = trace.graphs.rounds) {
  const rounds = roundsOf(trace).slice(from, to);
  return rounds.filter((round) => round.split(" ").includes(link)).length / rounds.length;
}

export async function expectInputError(promise, pattern) {
  const error = await promise.then(
    () => null,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(pattern);
}

/** Names that would be code, were they not kept as text. */
export const AWKWARD_NAMES = [
  "<script>window.broken=1</script>",
  "=1+1",
  'a"b',
  "back\\N&lt;",
  "bell\u0007\u001b[31m\u009b",
];
