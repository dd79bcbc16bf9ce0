/** The sets of graphs that `verify` can search, apart from its code so that `--help` need not load it. */
export const GRAPH_CLASSES = ["admissible", "rooted", "non-split", "all"] as const;
export type GraphClass = (typeof GRAPH_CLASSES)[number];
