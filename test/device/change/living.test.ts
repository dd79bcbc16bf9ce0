import { expect, test } from "vitest";
import { reportingFromAfar } from "../../../host/device/change/living.js";

test("a report shows life only if it is fresh, and its node is too far to listen for", () => {
  const network = { nodes: ["gate", "near", "far", "stale"], reportRounds: 100, roundMs: 100 };
  const reports = [
    { node: "gate", ageSeconds: 1, hears: { near: 0.9, far: 0, stale: 0 } },
    { node: "near", ageSeconds: 1 },
    { node: "far", ageSeconds: 12 },
    { node: "stale", ageSeconds: 20 },
  ];
  expect(reportingFromAfar({ id: 0, network }, reports)).toEqual([2]);
  expect(reportingFromAfar({ id: 0, network }, reports.slice(1))).toEqual([]);
});
