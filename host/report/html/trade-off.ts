/** The plan's trade of waiting time for battery life: the plot's data, and the same as a table. */
import type { Candidate } from "../../plan/candidate.js";
import type { PlanResult } from "../../plan/plan.js";
import { ruleOf } from "../../plan/trial.js";
import type { Pace, TradeOff } from "../page/data.js";
import { comparisonRows, days, describeSetting, duration } from "../text/outlook.js";
import { markup, tableOf, type Markup } from "./markup.js";

/** Null if there is no estimate of battery life. */
export function tradeOffOf(plan: PlanResult): TradeOff | null {
  const { recommendation, tradeOffs, finalists, needs, batteryMah } = plan;
  if (!recommendation?.eventSeconds || !recommendation.batteryDays) return null;
  const paceOf = (one: Candidate): Pace => {
    const [seconds, life] = [one.eventSeconds?.p95 ?? NaN, one.batteryDays ?? NaN];
    const text = `${describeSetting(one)}: ${duration(seconds)}, ${days(life)}`;
    return { seconds, days: life, text };
  };
  return {
    lines: tradeOffs.map((paces, at) => ({
      label: ruleOf(finalists[at]) + (finalists[at].partitionSafe ? "" : " (can split)"),
      paces: paces.map(paceOf),
    })),
    recommended: paceOf(recommendation),
    needs: { seconds: needs?.withinSeconds ?? undefined, days: needs?.batteryDays ?? undefined },
    batteryMah,
  };
}

export function tradeOffFigure(plan: PlanResult): Markup | null {
  return (
    tradeOffOf(plan) &&
    markup`<h3>Waiting time against battery life</h3>
<p class="note">Each dot is a choice of <code>everySeconds</code> and <code>wakeSeconds</code>, and the ring is the recommendation. Dots far from it are estimates. ${plan.needs ? "Your needs are met above and to the left of the black lines." : markup`<code>--within</code> and <code>--battery-days</code> pick one.`}</p>
<figure>
<div id="trade-off" role="img" aria-label="Battery life for each waiting time. The table below says the same."></div>
<figcaption id="pace"></figcaption>
</figure>
<details><summary>The plot as a table</summary>${tableOf(comparisonRows(plan, plan.tradeOffs.flat()), "recommended")}</details>`
  );
}
