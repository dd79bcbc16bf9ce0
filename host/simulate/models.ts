/** The names of the models and scenarios, apart from their code so that `--help` need not load it. */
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

export const SCENARIOS = ["theorem-1", "theorem-2"] as const;
export type ScenarioName = (typeof SCENARIOS)[number];
