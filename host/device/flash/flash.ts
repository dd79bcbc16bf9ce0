/** `rootlock flash`: builds the firmware and installs it on several boards at once. */
import { oneOf } from "../../errors.js";
import { baudsFor, openAtAny } from "../console/baud.js";
import { buildFirmware } from "../../bundle/build.js";
import { typeWarnings } from "../../bundle/type-check.js";
import type { Remote } from "../console/commands.js";
import { loadConfig, type Config } from "../../project/config.js";
import { readKey } from "../../project/key.js";
import { buildsOf } from "../../project/mixed.js";
import { pinWarnings } from "../../project/pins.js";
import { hasState } from "../../project/stored-state.js";
import { BoardConsole } from "../console/console.js";
import { EspruinoCli, findEspruinoCli } from "../console/espruino-cli.js";
import { LOADERS, storedKey } from "../console/files.js";
import { choosePorts } from "../console/ports.js";
import { assignIds, wantedIds } from "./assign.js";
import { UPLOADERS, type FlashOptions, type FlashResult } from "./flash-options.js";
import { foundOnce, refound, refounded } from "./founding.js";
import { Job, type NodeBuild } from "./job.js";
import { staleWarnings, stampOf } from "./reflash.js";
import { bookOf, entryFor, holderOf, loadRoster, updateRoster } from "./roster.js";

export async function flash(options: FlashOptions = {}): Promise<FlashResult> {
  const uploader = oneOf("--uploader", options.uploader ?? "serial", UPLOADERS);
  const project = await loadConfig(options.config, { survey: options.survey });
  const config = options.refound ? refounded(project) : project;
  const key = await readKey(config);
  const ports = await choosePorts(options);
  const wanted = options.as && wantedIds(options.as, config.nodes, ports.length);
  // A roster that cannot be read is refused before any board is touched.
  await loadRoster(config);
  const cli = uploader === "espruino" ? findEspruinoCli(config.folder) : undefined;
  const open = (port: string): Promise<Remote> =>
    openAtAny<Remote>(port, baudsFor(config, options.baud), async (baud) =>
      cli
        ? new EspruinoCli(cli, port, baud)
        : BoardConsole.open(port, { baud, mayInterrupt: true }),
    );
  const builds = await buildAll(config, key, options);

  const jobs = ports.map(
    (port, index) => new Job(port, wanted?.[index], builds, options.onProgress),
  );
  try {
    const candidates = await Promise.all(jobs.map((job) => job.identify(open, options.refound)));
    const ready = jobs.filter((_, index) => candidates[index]);
    const claims = candidates.filter((candidate) => candidate !== undefined);
    // A node is on record before any board is it.
    const assignments =
      ready.length === 0
        ? []
        : await updateRoster(config, (roster) => assignIds(claims, config.nodes, roster));
    const founders = ready.flatMap(({ virtual, stored }, index) => {
      const assignment = assignments[index];
      return "id" in assignment ? { id: assignment.id, virtual, stored } : [];
    });
    if (hasState(config) && founders.length > 0) {
      if (options.refound) await refound(config, founders, options.config, options.force);
      else await foundOnce(config, founders, options.config);
    }
    await Promise.all(ready.map((job, index) => job.flash(assignments[index])));
  } finally {
    await Promise.all(jobs.map((job) => job.close()));
  }
  const stale = await recordFlashed(config, stampOf(config, key), jobs);
  // An application that was written for `propose` would now do nothing, in silence.
  const leftovers = jobs.some((job) => job.isUpgraded) ? typeWarnings(config) : [];
  return {
    ok: jobs.every(({ result }) => result.ok),
    bundleBytes: Math.max(...builds.map(({ firmware }) => firmware.code.length)),
    boards: jobs.map(({ result }) => result),
    warnings: [
      ...pinWarnings(config),
      ...jobs.flatMap(({ warnings }) => warnings),
      ...new Set(jobs.flatMap(({ lost }) => lost)),
      ...leftovers,
      ...stale,
    ],
  };
}

/** By roster id. A build that fails does so before any board is touched. */
async function buildAll(
  network: Config,
  key: Uint8Array | undefined,
  { force = false, eraseLog = false }: FlashOptions,
): Promise<NodeBuild[]> {
  const builds: NodeBuild[] = [];
  for (const { config, ids } of buildsOf(network)) {
    const { board, nodes } = config;
    const firmware = await buildFirmware(config);
    const shared = {
      config,
      firmware,
      loader: board.runsFromRam ? LOADERS.ram : LOADERS.flash,
      key: key && storedKey(key),
      logBytes: firmware.logKb * 1024,
    };
    for (const id of ids) builds[id] = { ...shared, force, eraseLog, node: nodes[id] };
  }
  return builds;
}

/** Notes what the boards now run, and warns of those of their kind that run something else. */
async function recordFlashed(config: Config, stamp: string, jobs: Job[]): Promise<string[]> {
  const flashed = jobs.filter(({ result }) => result.ok);
  if (flashed.length === 0) return [];
  const virtual = flashed.every((job) => job.virtual);
  return updateRoster(config, (roster) => {
    for (const job of flashed)
      entryFor(bookOf(roster, job), holderOf(job.result)).flashedWith = stamp;
    return staleWarnings(roster, config.nodes, stamp, virtual);
  });
}
