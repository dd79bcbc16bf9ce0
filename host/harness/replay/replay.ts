/** Runs one instance of the firmware's consensus code over a trace. */
import {
  Value,
  Violation,
  type ConsensusStatus,
  type DecidedBy,
  type Standing,
} from "../../../firmware/consensus/consensus.js";
import { roundsPerVote } from "../../../firmware/consensus/voting.js";
import { InputError, oneOf } from "../../errors.js";
import { check } from "../../model/check.js";
import { members } from "../../model/graphs.js";
import { selectTrace, type Origin, type Trace } from "../../model/trace.js";
import type { Cause } from "./cause.js";
import { diagnose } from "./diagnosis.js";
import { ENGINES, runOnEspruino, runOnNode, type Engine } from "./engines.js";
import { guaranteeFor } from "./guarantees.js";
import {
  checkRosterSize,
  isVoting,
  settingsFor,
  type Settings,
  type SettingsOptions,
} from "./settings.js";

export interface ReplayOptions extends SettingsOptions {
  /** D. Defaults to the smallest that holds in the trace. */
  diameter?: number;
  /** One for each node, in the trace's order. Defaults to 0, 1, 2, … */
  inputs?: number[];
  /** Defaults to `node`. */
  engine?: Engine;
  /** Called after each round played. */
  onRound?: (round: ReplayRound) => void;
}

export interface NodeState {
  node: string;
  /** The other nodes that it heard, or null where the trace does not say. */
  heard: string[] | null;
  proposal: number;
  /** Under `voting`, whether it votes for its proposal. Under `quorum`, whether it has left level 0. */
  locked: boolean;
  /** The root that it detected in this round: that of D rounds, or one voting round, before. */
  root: string[] | null;
  decision: number | null;
  rule: DecidedBy | null;
  /** Under `quorum`, until it decides: where it stands on its proposal. */
  standing?: Omit<Standing, "joined"> & { joined: string[] };
}

export interface ReplayRound {
  round: number;
  states: NodeState[];
}

export interface Decision {
  node: string;
  value: number | null;
  round: number | null;
  rule: DecidedBy | null;
  /** Breaches of the model that this node saw for itself. */
  violations: ("two-roots" | "other-decision")[];
}

/** Round numbers are the trace's own. */
export interface ReplayResult {
  decisions: Decision[];
  agreement: boolean;
  validity: boolean;
  terminated: boolean;
  /** The round in which the last node decided, if all did. */
  decidedByRound: number | null;
  /**
   * b+W for the trace's first stable window, if it has one. Under `voting`, the end of the voting
   * round after the first three stars. Null under `quorum`, which is not the paper's.
   */
  paperBound: number | null;
  /** Whether the model holds up to `paperBound`, so that the paper's promise applies. */
  paperBoundApplies: boolean;
  /** Why nodes disagreed or stayed undecided. Empty if they did not. */
  causes: Cause[];
  origin: Origin;
  firstRound: number;
  roundsPlayed: number;
  inputs: number[];
  settings: Settings;
  engine: Engine;
  warnings: string[];
}

export async function replay(trace: Trace, options: ReplayOptions = {}): Promise<ReplayResult> {
  const { nodes, firstRound } = trace;
  checkRosterSize(nodes.length);
  const inputs = options.inputs ?? [...nodes.keys()];
  if (inputs.length !== nodes.length)
    throw new InputError(
      `--inputs has ${inputs.length} values, but the trace has ${nodes.length} nodes`,
    );
  const engine = oneOf("--engine", options.engine ?? "node", ENGINES);
  const model = check(trace, options);
  const settings = settingsFor(inputs, model.diameter, options);

  const { onRound } = options;
  const run = engine === "node" ? runOnNode : runOnEspruino;
  const { statuses, decidedIn, roundsPlayed } = await run({
    settings,
    inputs,
    heard: trace.graphs.heard,
    observe: onRound && ((round, all) => onRound(describeRound(trace, settings, round, all))),
  });

  const decisions = statuses.map((status, node): Decision => ({
    node: nodes[node],
    value: decisionOf(status),
    round: decidedIn[node] ? firstRound + decidedIn[node] - 1 : null,
    rule: status.decidedBy,
    violations: [
      ...(status.violations & Violation.TwoRoots ? (["two-roots"] as const) : []),
      ...(status.violations & Violation.OtherDecision ? (["other-decision"] as const) : []),
    ],
  }));
  const values = decisions.flatMap(({ value }) => value ?? []);
  const agreement = new Set(values).size <= 1;
  const terminated = values.length === nodes.length;
  const played = selectTrace(trace, { to: firstRound + roundsPlayed - 1 });
  const { bound, deadline } = guaranteeFor(model, settings);
  const gaps = played.graphs.heard.filter((row) => row === 0).length;
  return {
    decisions,
    agreement,
    validity: values.every((value) => inputs.includes(value)),
    terminated,
    decidedByRound: terminated ? firstRound + roundsPlayed - 1 : null,
    paperBound: bound,
    paperBoundApplies: deadline !== null,
    causes: agreement && terminated ? [] : diagnose(played, settings, inputs, terminated),
    origin: trace.origin,
    firstRound,
    roundsPlayed,
    inputs,
    settings,
    engine,
    warnings: [
      ...trace.warnings,
      ...(gaps ? [`unknown rows played as "heard nobody": ${gaps}`] : []),
    ],
  };
}

function decisionOf(status: ConsensusStatus): number | null {
  return status.decision === Value.None ? null : status.decision;
}

function describeRound(
  trace: Trace,
  { algorithm, bound, diameter, nodeCount }: Settings,
  round: number,
  statuses: ConsensusStatus[],
): ReplayRound {
  const names = (set: number): string[] => members([set]).map((node) => trace.nodes[node]);
  const rootRound = round - (isVoting(algorithm) ? roundsPerVote(bound) : diameter);
  const states = statuses.map((status, node): NodeState => {
    const { standing } = status;
    const heard = trace.graphs.heard[(round - 1) * nodeCount + node];
    return {
      node: trace.nodes[node],
      heard: heard ? names(heard & ~(1 << node)) : null,
      proposal: status.proposal,
      locked: status.locked,
      root: status.root && status.rootRound === rootRound ? names(status.root) : null,
      decision: decisionOf(status),
      rule: status.decidedBy,
      ...(standing &&
        !status.decidedBy && { standing: { ...standing, joined: names(standing.joined) } }),
    };
  });
  return { round: trace.firstRound + round - 1, states };
}
