import { onTestFinished } from "vitest";
import { createLocking } from "../../firmware/consensus/locking.js";
import { FACTORIES } from "../../host/harness/replay/settings.js";

/** For the length of a test, the harness runs `create` in place of Algorithm 1. */
export function withLocking(create) {
  FACTORIES.locking = create;
  onTestFinished(() => void (FACTORIES.locking = createLocking));
}

/** Has each node report `report(decision, node)` as its decision. */
export function withFaultyDecisions(report) {
  withLocking((settings, self) => {
    const node = createLocking(settings, self);
    const decision = () => report(node.decision(), node);
    return { ...node, decision, status: () => ({ ...node.status(), decision: decision() }) };
  });
}
