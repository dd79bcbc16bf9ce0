/** The library: each command as a typed function, and the pieces that they are made of. */
export { historyWindow } from "../firmware/consensus/consensus.js";
export type {
  Consensus,
  ConsensusSettings,
  ConsensusStatus,
  DecidedBy,
  DecideRule,
  Standing,
  ValueBytes,
} from "../firmware/consensus/consensus.js";
export { createLocking } from "../firmware/consensus/locking.js";
export { createQuorum } from "../firmware/consensus/quorum.js";
export type { Quorum } from "../firmware/consensus/quorum.js";
export { createVoting } from "../firmware/consensus/voting.js";
export { InputError } from "./errors.js";

export { addEdge, hears, isKnown, silentGraphs, unknownGraphs } from "./model/graphs.js";
export type { Graphs } from "./model/graphs.js";
export { selectTrace, traceOf } from "./model/trace.js";
export type { Origin, Selection, Trace, TraceEvent } from "./model/trace.js";
export { readTrace } from "./trace/read.js";
export type { ReadOptions } from "./trace/read.js";
export type { Columns } from "./trace/tables/options.js";
export { writeTrace } from "./trace/write.js";
export { convert } from "./trace/convert.js";
export type { ConvertOptions, ConvertResult, TraceFormat } from "./trace/convert.js";

export { linkStats } from "./model/stability.js";
export type { ChannelStats, LinkStats, LinkStatsOptions } from "./model/stability.js";
export type { Link } from "./model/links.js";
export type { Blame } from "./model/blame.js";
export type { Percentiles } from "./model/percentile.js";
export { plan } from "./plan/plan.js";
export type { PlanOptions, PlanResult } from "./plan/plan.js";
export type { Candidate, Pace } from "./plan/candidate.js";
export type { Needs } from "./plan/needs.js";
export type { Setting } from "./plan/trial.js";
export type { Evidence, Move } from "./plan/advice.js";
export type { Obstacle } from "./plan/obstacles.js";
export { report } from "./report/html/report.js";
export type { ReportOptions } from "./report/html/report.js";
export type { ReportResult } from "./report/html/result.js";
export { simulateToPage } from "./report/html/run-page.js";
export type { RunPageOptions } from "./report/html/run-page.js";
export type { Verdict } from "./report/html/verdict.js";

export { check } from "./model/check.js";
export type {
  CheckOptions,
  CheckResult,
  DiameterWitness,
  Finding,
  StableWindow,
  UnrootedWitness,
} from "./model/check.js";
export type { SplitWitness, VotingCheck } from "./model/check-voting.js";
export type { DesktopAlgorithm, Settings } from "./harness/replay/settings.js";
export type { Algorithm } from "./project/limits.js";
export { replay } from "./harness/replay/replay.js";
export type {
  Decision,
  NodeState,
  ReplayOptions,
  ReplayResult,
  ReplayRound,
} from "./harness/replay/replay.js";
export type { Cause } from "./harness/replay/cause.js";

export type { Model, ScenarioName } from "./simulate/models.js";
export { readPositions } from "./simulate/positions.js";
export { simulate } from "./simulate/simulate.js";
export type { Position, SimulateOptions } from "./simulate/simulate.js";
export { scenario } from "./evidence/scenarios/scenario.js";
export type {
  Likeness,
  ScenarioExecution,
  ScenarioOptions,
  ScenarioResult,
} from "./evidence/scenarios/scenario.js";
export { sweep } from "./evidence/sweep/sweep.js";
export type { SweepOptions, SweepResult } from "./evidence/sweep/sweep.js";
export type { Counterexample, NodeDecision, Property } from "./harness/replay/counterexample.js";
export type { GraphClass } from "./evidence/verify/graph-classes.js";
export { verifyState } from "./evidence/verify/verify-state.js";
export type { VerifyStateOptions, VerifyStateResult } from "./evidence/verify/verify-state.js";
export { verify } from "./evidence/verify/verify.js";
export type { VerifyOptions, VerifyResult } from "./evidence/verify/verify.js";

export type { Application } from "../firmware/app/application.js";
export type { NodeSettings } from "../firmware/settings.js";
export { listBoards } from "./project/boards.js";
export type { Board, Pins } from "./project/boards.js";
export { build } from "./bundle/build.js";
export type { BuildOptions, BuildResult, Bundle } from "./bundle/build.js";
export { configFrom, loadConfig } from "./project/config.js";
export type { Config, ConfigFields } from "./project/config.js";
export type { ExampleName } from "./project/examples.js";
export { init } from "./project/init.js";
export type { InitOptions, InitResult } from "./project/init.js";
export type { RadioId } from "./project/radios.js";
export { estimateEnergy } from "./project/energy.js";
export type { Energy, Load } from "./project/energy.js";
export { scheduleFor } from "./project/schedule.js";

export type { PortOptions } from "./device/console/port-options.js";
export { flash } from "./device/flash/flash.js";
export type {
  FlashedBoard,
  FlashOptions,
  FlashProgress,
  FlashResult,
  FlashStage,
  StateFate,
  Uploader,
} from "./device/flash/flash-options.js";
export { record } from "./device/logs/record.js";
export type { RecordedBoard, RecordOptions, RecordResult } from "./device/logs/record-options.js";
export type { RecordedRound } from "./device/logs/round-writer.js";
export type { Network } from "./device/console/lines.js";
export { doctor } from "./device/doctor/doctor.js";
export type {
  DoctorOptions,
  DoctorResult,
  ExaminedBoard,
  NetworkProblem,
  Problem,
} from "./device/doctor/doctor-options.js";
export { status } from "./device/doctor/status.js";
export type { StatusOptions, StatusResult } from "./device/doctor/status-options.js";
export type { HealthProblem, NodeHealth } from "./model/health.js";
export type { NodeReport } from "./model/reports.js";
export type { WatchEvent, WatchResult } from "./device/logs/watch.js";
export { watch } from "./gateway/watch.js";
export type { WatchOptions } from "./gateway/watch.js";
export { set } from "./device/change/set.js";
export { retire } from "./device/change/retire.js";
export type {
  ChangeOptions,
  ChangeOutcome,
  ChangeResult,
  RetireOptions,
  RetireResult,
  SetResult,
} from "./device/change/change-options.js";
export { reflashWarnings } from "./device/flash/reflash.js";
export { addKey } from "./device/flash/add-key.js";
export type { KeyOptions, KeyResult } from "./device/flash/add-key.js";
export { collect } from "./device/logs/collect.js";
export type { CollectedBoard, CollectOptions, CollectResult } from "./device/logs/collect.js";
export type { CollectedTrace } from "./device/logs/collected-traces.js";
export { startLab } from "./harness/lab/lab.js";
export type { Lab, LabOptions } from "./harness/lab/lab.js";
export type { InstanceRecord, Split } from "./harness/judging/ledger.js";
export type { NodeRecord } from "./harness/timed/charge.js";
export type { Print } from "./harness/timed/network.js";
export type { Down, Outage, Press } from "./harness/timed/scenario.js";
export { simulateTimed } from "./harness/timed/simulate.js";
export type { TimedOptions, TimedResult } from "./harness/timed/simulate.js";
export type { StateChange, StateFigures } from "./harness/timed/state-watch.js";
