/** Bundles the firmware, with one algorithm, one radio and the user's application. */
import type { NodeSettings } from "../../firmware/settings.js";
import { packageFile } from "../package.js";
import type { Config } from "../project/config.js";
import { statusTail } from "../project/node-names.js";
import { RADIOS } from "../project/radios.js";
import { bundleScript } from "./bundle.js";
import { folding } from "./fold.js";

const CREATE_CONSENSUS = {
  locking: "createLocking",
  voting: "createVoting",
  quorum: "createQuorum",
};

/** A script that leaves an `Application` in the global `rootlock`. */
export interface BundledApplication {
  code: string;
  /** Whether it calls `sharedTimeMs` or `atSharedTime`. */
  usesSharedTime: boolean;
}

/**
 * The application comes first, and waits in the global `rootlock` until the firmware takes both
 * over. The firmware has no wrapper, which would cost three variables for each of its functions.
 */
export async function bundleFirmware(
  config: Config,
  settings: NodeSettings,
  application: BundledApplication,
): Promise<string> {
  const { algorithm, radio, channel, channels, pins, survey } = config;
  const { exportName, wired } = RADIOS[radio];
  const [consensusFile, createConsensus] = survey
    ? ["none", "createNone"]
    : [algorithm, CREATE_CONSENSUS[algorithm]];
  const imports = {
    "{ boot }": packageFile("firmware/boot.ts"),
    [`{ ${createConsensus} }`]: packageFile(`firmware/consensus/${consensusFile}.ts`),
    [`{ ${exportName} }`]: packageFile(`firmware/radios/${radio}.ts`),
  };
  const radioOptions = wired ? `, ${JSON.stringify({ channel, channels, pins })}` : "";
  const folded = { ...settings, sharedTime: application.usesSharedTime };
  // Every use of the settings is folded, so none are passed in.
  const firmware = await bundleScript(
    null,
    imports,
    `global.rootlock = boot(global, {
      createRadio: function () { return ${exportName}(global${radioOptions}); },
      createConsensus: ${createConsensus},
      roster: ${JSON.stringify(statusTail(config))},
      logBytes: ${config.logKb * 1024},
      application: rootlock
    });`,
    { rewrite: folding(folded) },
  );
  return `${application.code.trimEnd()}\n${firmware}`;
}
