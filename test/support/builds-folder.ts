import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Where the files of one run of the tests leave their bundles for each other. */
export default function setup(project) {
  const folder = mkdtempSync(join(tmpdir(), "rootlock-builds-"));
  project.provide("builds", folder);
  return () => rmSync(folder, { recursive: true, force: true });
}
