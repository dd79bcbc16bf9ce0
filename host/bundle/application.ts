/** Bundles the user's application. */
import { existsSync } from "node:fs";
import { relative, resolve } from "node:path";
import { fileError, InputError } from "../errors.js";
import type { Config } from "../project/config.js";
import { bundleScript } from "./bundle.js";

/** A script that leaves the user's `Application` in the global `name`. */
export async function bundleApplication({ folder, app }: Config, name: string): Promise<string> {
  if (app === undefined)
    throw new InputError('rootlock.json names no application; set "app" to its file');
  const file = resolve(folder, app);
  if (!existsSync(file))
    throw fileError(relative(".", file), null, 'no such file; "app" in rootlock.json names it');
  if (!/\.[jt]s$/.test(file))
    throw fileError(relative(".", file), null, "the application must be a .ts or .js file");
  const entry = "export default { propose: propose, decided: decided };";
  return bundleScript(name, { "{ propose, decided }": file }, entry);
}
