/** A gateway that is fed events by the test, in place of a board's. */
import { onTestFinished } from "vitest";
import { Gateway } from "../../host/gateway/gateway.js";
import { namedValuesRule, shownOf } from "../../host/project/named-values.js";
import { describeCommand } from "../../host/project/stored-state.js";

export const STATE = {
  alarm: false,
  vent: ["auto", "open", "shut"],
  setpoint: { min: 5, max: 35, step: 0.5, initial: 20, unit: "°C" },
};
export const READINGS = { door: false, celsius: { min: -40, max: 85, step: 0.25, unit: "°C" } };

export const GREENHOUSE = {
  ...{ networkId: 1, fingerprint: 1, diameter: 2, instanceRounds: 0, roundMs: 200, survey: false },
  nodes: ["gate", "north/<b>#1", "(seat 2)"],
  algorithm: "quorum",
  state: namedValuesRule("state", STATE),
  readings: namedValuesRule("readings", READINGS),
  reportRounds: 3000,
};

export function eventOf(happening, atMs = Date.now()) {
  return { time: new Date(atMs).toISOString(), node: "gate", port: "COM1", ...happening };
}

export function reportOf(node, atMs = Date.now(), fields = {}) {
  const flags = { rebooted: false, missedSlots: false, fault: false, twin: false };
  const report = { batteryVolts: 3, readings: { door: true, celsius: 21.25 }, hears: {}, ...flags };
  const madeAt = new Date(atMs).toISOString();
  return eventOf({ type: "report", node, madeAt, ageSeconds: 0, ...report, ...fields }, atMs);
}

export function changeIn(command) {
  const { field, step } = describeCommand(command);
  return { [GREENHOUSE.state[field].name]: shownOf(GREENHOUSE.state[field], step) };
}

export async function fedGateway(options) {
  const fed = { changes: [], notices: [], failures: [], url: undefined };
  const gateway = await Gateway.open(
    { ...options, onPage: (url) => (fed.url = url), onNotice: (text) => fed.notices.push(text) },
    {
      title: "greenhouse",
      offer: async (_port, command) => (
        fed.changes.push(changeIn(command)),
        { outcomes: ["done"] }
      ),
      fail: (error) => fed.failures.push(error.message),
    },
  );
  onTestFinished(() => gateway.close());
  const tell = (happening) => gateway.take(eventOf(happening));
  function attach(network = GREENHOUSE) {
    tell({ type: "attached", network, upSeconds: 1 });
    const state = { alarm: false, vent: "auto", setpoint: 20 };
    if (network.state)
      tell({ type: "state", version: 0, state, members: network.nodes.slice(0, 2) });
  }
  return Object.assign(fed, { tell, attach });
}
