/** Makes a failing run smaller, for as long as it goes on failing. */
import { roundsPerVote } from "../../../firmware/consensus/voting.js";
import type { Trial } from "../../harness/replay/counterexample.js";
import { isVoting } from "../../harness/replay/settings.js";
import { inducedGraphs, members, sliceRounds, type Graphs } from "../../model/graphs.js";

/** A trial costs its rounds times n². Shrinking stops at this much, which takes tens of seconds. */
const MOST_WORK = 1e8;

export function shrink(trial: Trial, fails: (trial: Trial) => boolean): Trial {
  const shrinker = new Shrinker(trial, fails);
  for (let before = null; before !== shrinker.trial;) {
    before = shrinker.trial;
    shrinker.dropRounds();
    shrinker.dropNodes();
    if (isVoting(trial.settings.algorithm)) shrinker.shortenVotes();
    shrinker.lowerSettings();
    shrinker.lowerInputs();
    if (before === shrinker.trial) shrinker.dropLinks();
  }
  return shrinker.trial;
}

class Shrinker {
  private work = 0;

  constructor(
    public trial: Trial,
    private readonly fails: (trial: Trial) => boolean,
  ) {}

  /** Long stretches first. Every short length is tried, since voting rounds must stay aligned. */
  dropRounds(): void {
    const { bound } = this.trial.settings;
    let length = this.trial.graphs.rounds;
    while ((length = length > 2 * bound ? length >> 1 : length - 1) > 0)
      for (
        let end = this.trial.graphs.rounds;
        end >= length && length < this.trial.graphs.rounds;
      ) {
        const dropped = this.attempt(() => ({
          graphs: without(this.trial.graphs, end - length, end),
        }));
        end -= dropped || length > bound ? length : 1;
      }
  }

  dropNodes(): void {
    for (let node = this.trial.inputs.length; node-- && this.trial.inputs.length > 2;)
      this.attempt(({ graphs, inputs, settings }) => {
        const kept = [...inputs.keys()].filter((other) => other !== node);
        return {
          graphs: inducedGraphs(graphs, kept),
          inputs: kept.map((other) => inputs[other]),
          settings: { ...settings, nodeCount: kept.length },
        };
      });
  }

  lowerSettings(): void {
    for (const name of ["bound", "diameter"] as const) {
      const least = name === "bound" ? this.trial.inputs.length : 1;
      for (let value = least; value < this.trial.settings[name]; value++)
        this.attempt(({ settings }) => ({ settings: { ...settings, [name]: value } }));
    }
  }

  /** A smaller N changes where voting rounds begin, unless each is cut short with it. */
  shortenVotes(): void {
    for (let bound = this.trial.inputs.length; bound < this.trial.settings.bound; bound++)
      this.attempt(({ graphs, settings }) => {
        const { nodeCount } = graphs;
        const kept = (_: number, at: number): boolean =>
          Math.floor(at / nodeCount) % roundsPerVote(settings.bound) < roundsPerVote(bound);
        const heard = graphs.heard.filter(kept);
        return {
          graphs: { nodeCount, rounds: heard.length / nodeCount, heard },
          settings: { ...settings, bound },
        };
      });
  }

  /** To 0, 1, 2, … in the same order, and then each to 0. */
  lowerInputs(): void {
    const { inputs, settings } = this.trial;
    const values = [...new Set(inputs)].sort((a, b) => a - b);
    if (settings.valueBytes > 1 || values.some((value, rank) => value !== rank))
      this.attempt(() => ({
        inputs: inputs.map((input) => values.indexOf(input)),
        settings: { ...settings, valueBytes: 1 },
      }));
    for (const node of inputs.keys())
      if (this.trial.inputs[node] > 0)
        this.attempt((trial) => ({ inputs: trial.inputs.with(node, 0) }));
  }

  dropLinks(): void {
    const { nodeCount, heard } = this.trial.graphs;
    heard.forEach((row, at) => {
      for (const sender of members([row & ~(1 << (at % nodeCount))]))
        this.attempt(({ graphs }) => ({
          graphs: { ...graphs, heard: graphs.heard.with(at, graphs.heard[at] & ~(1 << sender)) },
        }));
    });
  }

  /** Keeps the change if the trial still fails with it. */
  private attempt(change: (trial: Trial) => Partial<Trial>): boolean {
    const { rounds, nodeCount } = this.trial.graphs;
    if ((this.work += rounds * nodeCount ** 2) > MOST_WORK) return false;
    const smaller = { ...this.trial, ...change(this.trial) };
    if (!this.fails(smaller)) return false;
    this.trial = smaller;
    return true;
  }
}

/** All rounds but those from `from` up to, not including, `to`. */
function without(graphs: Graphs, from: number, to: number): Graphs {
  const { nodeCount, rounds } = graphs;
  const heard = graphs.heard.slice().copyWithin(from * nodeCount, to * nodeCount);
  return sliceRounds({ nodeCount, rounds, heard }, 0, rounds - (to - from));
}
