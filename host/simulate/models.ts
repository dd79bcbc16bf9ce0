/** The names of the models, apart from their code so that `--help` need not load it. */
export const MODELS = [
  "loss",
  "bursty",
  "distance",
  "partition",
  "silent",
  "admissible",
  "churn",
  "chain",
] as const;
export type Model = (typeof MODELS)[number];
