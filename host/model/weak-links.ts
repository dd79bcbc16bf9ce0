/** Finds the links that news cannot get round. */

export interface RatedLink {
  from: string;
  to: string;
  /** Of `from`'s messages that `to` hears. */
  share: number;
}

export interface Bottleneck {
  link: RatedLink;
  /** The nodes whose best path has this as its weakest link. */
  nodes: string[];
}

/**
 * The links below `weakShare` that are the weakest on some node's best path to or from `roots`.
 * A node with no known path has no such link.
 */
export function bottlenecks(links: RatedLink[], roots: string[], weakShare: number): Bottleneck[] {
  const best = links.filter(({ share }) => share > 0).sort((a, b) => b.share - a.share);
  const found = new Map<RatedLink, string[]>();
  for (const [near, far] of [
    ["to", "from"],
    ["from", "to"],
  ] as const) {
    // Growing a tree by its best link each time gives every node its best path.
    const weakest = new Map<string, RatedLink | null>(roots.map((root) => [root, null]));
    for (;;) {
      const next = best.find((link) => weakest.has(link[near]) && !weakest.has(link[far]));
      if (!next) break;
      const earlier = weakest.get(next[near]);
      const link = earlier && earlier.share <= next.share ? earlier : next;
      weakest.set(next[far], link);
      if (link.share < weakShare) found.set(link, [...(found.get(link) ?? []), next[far]]);
    }
  }
  return [...found].map(([link, nodes]) => ({ link, nodes: [...new Set(nodes)] }));
}
