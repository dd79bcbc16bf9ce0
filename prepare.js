/**
 * npm's `prepare`: builds dist, also during `npm install --global` of a git URL.
 *
 * npm readies its clone of a git URL with an `npm install` that inherits --global
 * (https://github.com/npm/cli/issues/8440). That installs none of the tools for the build, and links
 * the clone, which is about to be deleted, into the place where the package is to be unpacked.
 */
import { execSync } from "node:child_process";
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";

const LOCAL = { ...process.env, npm_config_global: "false", npm_config_location: "project" };
const npm = (line) => execSync(`npm ${line}`, { stdio: "inherit", env: LOCAL });

/**
 * Nothing else is unpacked there meanwhile, because npm does a package with `bundleDependencies`
 * before all others. That is why package.json has one.
 */
function undoGlobalLink() {
  const place = join(execSync("npm root --global", { encoding: "utf8" }).trim(), "rootlock");
  const isLink = lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink();
  if (!isLink || !existsSync(place) || realpathSync(place) !== realpathSync(".")) return;
  unlinkSync(place);
  mkdirSync(place);
}

if (!existsSync("node_modules/typescript")) {
  // npm sets this for the install in its clone. A link to the user's own checkout is to stay.
  if (process.env._PACOTE_NO_PREPARE_) undoGlobalLink();
  npm("ci --include=dev --ignore-scripts --no-audit --no-fund");
}
npm("run build");
