/** The formats that we write, and which of them a file's ending promises. */
import { fileError } from "../errors.js";

export const FORMATS = ["trace", "csv", "k7", "dot"] as const;
export type TraceFormat = (typeof FORMATS)[number];

/** Endings that other programs own: captures, tables, data, graphs, pages, pictures, archives, code. */
const FOREIGN = new Set(
  `pcap pcapng cap dcf psd btsnoop tsv tab xls xlsx xlsm xlsb ods numbers json jsonl ndjson json5
  geojson xml yaml yml toml ini parquet feather arrow avro orc h5 hdf5 hdf nc mat npy npz pkl pickle
  rds rdata sqlite sqlite3 db sql cbor msgpack graphml gexf gml mtx csc html htm md pdf doc docx odt
  rtf tex png jpg jpeg gif webp bmp svg eps zip tar tgz bz2 xz zst lz4 br 7z rar js mjs cjs ts py
  hex uf2`.split(/\s+/),
);

/** In lower case, and without a further `.gz`. */
function endingOf(path: string): string {
  return /\.(\w+)$/.exec(path.toLowerCase().replace(/\.gz$/, ""))?.[1] ?? "";
}

/** "foreign" for a format that we do not write; undefined if the ending promises nothing. */
export function promisedFormat(path: string): TraceFormat | "foreign" | undefined {
  const ending = endingOf(path);
  if (FOREIGN.has(ending)) return "foreign";
  return ending === "gv" ? "dot" : FORMATS.find((format) => format === ending);
}

/**
 * The format to write to `path`: the one that its ending names, or our own if it names none.
 * Any but `formats` is refused. By default that leaves our own, the only one that can be added to.
 */
export function checkTraceEnding(
  path: string,
  formats: readonly TraceFormat[] = ["trace"],
): TraceFormat {
  const format = promisedFormat(path) ?? "trace";
  if (format !== "foreign" && formats.includes(format)) return format;
  const endings = formats.map((one) => `.${one}`).join(", ");
  const remedy = format === "foreign" ? "" : ", from which `rootlock convert` makes the others";
  throw fileError(
    path,
    null,
    `this command does not write .${endingOf(path)}; it writes ${endings}${remedy}`,
  );
}
