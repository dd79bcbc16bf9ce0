/** What people call the columns of a table of links. */

/** In lower case, without spaces, punctuation or units. */
const SPELLINGS = {
  src: /^(src|source|from|sender|tx|transmitter)(node|mac|addr|address)?(id|name)?$/,
  dst: /^(dst|dest|destination|to|target|receiver|rx|recipient|mac)(node|mac|addr|address)?(id|name)?$/,
  round: /^(round|rnd|cycle)s?(no|nr|num|number|id|index)?$/,
  time: /^((unix|epoch|rx)?time(stamp)?|datetime|ts?|seconds)(utc|s|sec|seconds|ms|millis|us|ns|days)?$/,
  date: /^(date|day)$/,
  ratio:
    /^(p|prob|probability|pdr|prr|ratio|(delivery|reception|success)(ratio|rate|probability))$/,
  loss: /^(per|(packet)?loss(ratio|rate|probability)?)$/,
  received: /^(received|delivered|heard|success|ok|crc|crcok)$/,
  lost: /^(lost|dropped|missed)$/,
  channel: /^(channels?|chan|ch|frequency)$/,
  // Mercator's.
  expected: /^expected$/,
  burst: /^(transctr|transactionid)$/,
  packet: /^pkctr$/,
  burstLength: /^(txnumpk|nbpackets)$/,
  // What `convert` adds where `round,src,dst` cannot say it all.
  mark: /^rootlock$/,
};

export type Role = keyof typeof SPELLINGS;
const ROLES = Object.keys(SPELLINGS) as Role[];

export function roleOf(heading: string): Role | undefined {
  if (heading.length > 60) return undefined;
  const plain = heading
    .normalize("NFKC")
    .toLowerCase()
    .replace("μ", "u")
    .replace(/\(.*\)|\[.*\]|percent$|pct$|[^\p{L}\d]/gu, "");
  return ROLES.find((role) => SPELLINGS[role].test(plain));
}

/** Headings that also have other meanings, such as `tx` for a count of frames. */
export function isVague(heading: string): boolean {
  return /^(tx|rx|mac|t|p|ch|day|cycle|frequency|seconds)$/i.test(heading);
}

const UNITS: [RegExp, number][] = [
  [/(ms|millis|milliseconds)\W*$/i, 1e3],
  [/([uµμ]s|microseconds)\W*$/i, 1],
  [/(ns|nanoseconds)\W*$/i, 1e-3],
  [/days\W*$/i, 86_400e6],
  [/\Wmin(utes)?\W*$/i, 60e6],
  [/([\W_]s|sec|seconds)\W*$/i, 1e6],
];

/** How many microseconds the unit in a heading such as `time_ms` or `Time (s)` is. */
export function unitOf(heading: string): number | undefined {
  return UNITS.find(([spelling]) => spelling.test(heading))?.[1];
}

export function isPercent(heading: string): boolean {
  return /%|percent|pct/i.test(heading);
}
