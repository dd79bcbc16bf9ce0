/** Settings that build, but may not do what their author meant. */
import { count } from "../words.js";
import type { Config } from "./config.js";
import { variablesOf } from "./costs.js";
import { VARIABLES_SHARE } from "./fit.js";
import { buildsOf } from "./mixed.js";
import { namedSeats } from "./seats.js";
import { messagesNeeded } from "./reports.js";
import { defaultInstanceRounds, scheduleFor } from "./schedule.js";
import { channelsOf, FREE_BAND } from "./tuning.js";

/** Four writes a day. */
const SHORTEST_LEASE_SECONDS = 6 * 3600;
/** A period further than this share from the one that was asked for is worth a word. */
const NOTABLE_SHARE = 0.1;

export function settingsWarnings(config: Config): string[] {
  return [
    ...new Set([...(config.warnings ?? []), ...scheduleWarnings(config), ...boardWarnings(config)]),
  ];
}

function* scheduleWarnings(config: Config): Generator<string> {
  const { roundMs, instanceRounds, wakeRounds, reportRounds, onDemand } = scheduleFor(config);
  const { everySeconds, wakeSeconds, leaseSeconds, survey } = config;
  const secondsOf = (rounds: number): number => Number(((rounds * roundMs) / 1000).toFixed(1));
  if (config.roundMs !== undefined && config.roundMs < roundMs)
    yield `roundMs ${config.roundMs} is too short for the slots and the time to compute, so a round takes ${roundMs} ms; set that, or leave it out`;
  for (const channel of channelsOf(config))
    if (channel < FREE_BAND.lowest || channel > FREE_BAND.highest)
      yield `channel ${channel} is outside the band that is free to use, which has ${FREE_BAND.lowest} to ${FREE_BAND.highest}`;
  if (survey) return;
  if (config.state && (everySeconds || config.instanceRounds))
    yield "state holds an instance only for a change, so everySeconds and instanceRounds do nothing; leave them out";
  const emptySeats = config.nodeCount - namedSeats(config.nodes).length;
  if (emptySeats > 0 && !config.state && (onDemand || config.decide === "unanimous"))
    yield `${count(emptySeats, "seat is", "seats are")} empty, and a decision needs ${onDemand ? "a majority of all" : "all"} ${config.nodeCount}; only \`state\` leaves empty seats out`;
  if (wakeSeconds && !wakeRounds)
    yield `wakeSeconds ${wakeSeconds} leaves no time to sleep between meetings with rounds of ${roundMs} ms, so the nodes stay awake`;
  const leastRounds = messagesNeeded(config) * (wakeRounds || 1);
  if (reportRounds && reportRounds < (1 - NOTABLE_SHARE) * leastRounds)
    yield `reportSeconds ${config.reportSeconds} leaves too few ${wakeRounds ? "wakings" : "rounds"} to pass every report on, so they come each ${secondsOf(reportRounds)} s and some are lost; raise it to ${Math.ceil(secondsOf(leastRounds))}${wakeRounds ? ", or lower wakeSeconds" : ""}`;
  if (
    everySeconds &&
    instanceRounds &&
    Math.abs(secondsOf(instanceRounds) / everySeconds - 1) > NOTABLE_SHARE
  )
    yield `everySeconds ${everySeconds} comes out as ${secondsOf(instanceRounds)} s, a whole number of ${wakeRounds ? "wakings" : "rounds"}`;
  const needed = defaultInstanceRounds(config);
  if (everySeconds && !onDemand && instanceRounds < needed)
    yield `everySeconds ${everySeconds} leaves an instance ${count(instanceRounds, "round")}, and its slowest decision needs ${needed}; raise it to ${Math.ceil(secondsOf(needed))}, or choose "algorithm": "quorum"`;
  if (leaseSeconds < SHORTEST_LEASE_SECONDS)
    yield `leaseSeconds ${leaseSeconds} writes to flash more than four times a day, and a short lease saves no time after a reboot; leave it out`;
}

function* boardWarnings(config: Config): Generator<string> {
  const { wakeSeconds, watchdogSeconds } = config;
  for (const its of buildsOf(config).map((build) => build.config)) {
    const { board } = its;
    if (variablesOf(its) > VARIABLES_SHARE.easy * board.variables)
      yield `a node needs about ${variablesOf(its)} of the ${board.name}'s ${board.variables} variables, which leaves the application few; lower diameter, valueBytes or the number of nodes`;
    if (wakeSeconds && board.sleeps === false)
      yield `Espruino never lets the ${board.name} sleep: only its radio does, so give it mains power`;
    if (!watchdogSeconds) continue;
    if (!board.watchdogSeconds) yield `the ${board.name}'s file names no watchdog, so it gets none`;
    else if (board.watchdogSeconds < watchdogSeconds)
      yield `the ${board.name}'s watchdog waits for ${board.watchdogSeconds} s at most, and is set to that`;
  }
}
