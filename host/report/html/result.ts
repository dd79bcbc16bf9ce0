import type { ReplayResult } from "../../harness/replay/replay.js";
import type { CheckResult } from "../../model/check.js";
import type { PlanResult } from "../../plan/plan.js";
import type { Verdict } from "./verdict.js";

/** What `report` found, and so what its page shows. */
export interface ReportResult {
  out: string;
  verdict: Verdict;
  check: CheckResult;
  /** Both are null for more nodes than the firmware runs. */
  replay: ReplayResult | null;
  plan: PlanResult | null;
  warnings: string[];
}
