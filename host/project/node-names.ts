/** The roster as a bundle carries it, and as a node prints it. */

export function formatRoster(nodes: string[]): string {
  // Going through UTF-8 replaces half a surrogate pair, which could not be encoded.
  return nodes.map((name) => encodeURIComponent(Buffer.from(name).toString())).join();
}

export function parseRoster(roster: string, nodeCount: number): string[] {
  try {
    const names = roster.split(",").map(decodeURIComponent);
    if (names.length === nodeCount && new Set(names).size === nodeCount && !names.includes(""))
      return names;
  } catch {
    // The ids will do.
  }
  return Array.from({ length: nodeCount }, (_, id) => String(id));
}

/** How a node's status line ends. The firmware passes it on as it is. */
export function statusTail({ nodes }: { nodes: string[] }): string {
  return formatRoster(nodes);
}
