/** What `build` says of the log, against the log that the firmware writes on virtual boards. */
import { expect, test } from "vitest";
import { boot } from "../../firmware/boot.js";
import { LogFile } from "../../firmware/log/stored.js";
import { ID_FILE } from "../../firmware/board/platform.js";
import { parseStoredLog } from "../../host/device/logs/stored-log.js";
import { FACTORIES } from "../../host/harness/replay/settings.js";
import { logCapacity } from "../../host/project/log-size.js";
import { RADIOS } from "../../host/project/radios.js";
import { radios } from "../support/timed.js";

test.each([
  {},
  { instanceRounds: 12 },
  { wakeSeconds: 2, everySeconds: 60 },
  { wakeSeconds: 20, everySeconds: 60 },
  { algorithm: "quorum", everySeconds: 0 },
  { algorithm: "quorum", everySeconds: 3 },
  { algorithm: "quorum", everySeconds: 0, wakeSeconds: 15 },
  { algorithm: "quorum", everySeconds: 60, wakeSeconds: 15 },
])("a log under %j holds the stated rounds, and lasts the stated time", async (fields) => {
  const { stations, wait, settings, config } = await radios("nrf24", 3, { nodes: 3, ...fields });
  const logBytes = (settings.onDemand ? 18 : 6) * 1024;
  stations.forEach(({ board }, id) => {
    const globals = board.globals();
    board.storage.write(ID_FILE, `${id}`);
    board.processor.post(() =>
      boot(globals, {
        settings,
        createRadio: () => RADIOS.nrf24.create(globals, config, settings),
        createConsensus: FACTORIES[config.algorithm],
        application: { propose: () => 100 + id, decided() {} },
        logBytes,
      }),
    );
  });
  const stated = logCapacity(logBytes, settings);
  wait(1.3 * stated.spanRounds * settings.roundMs);
  const file = Buffer.from(stations[0].board.storage.read(LogFile.Name), "latin1");
  const rounds = parseStoredLog(file)
    .sections.flatMap(({ entries }) => entries)
    .filter(({ kind }) => kind === "heard");
  const spanRounds = rounds.at(-1).round - rounds[0].round;
  expect(rounds.length).toBeGreaterThanOrEqual(stated.rounds);
  expect(rounds.length).toBeLessThan(1.5 * stated.rounds);
  expect(spanRounds).toBeGreaterThanOrEqual(stated.spanRounds);
  expect(spanRounds).toBeLessThan(1.12 * stated.spanRounds);
});
