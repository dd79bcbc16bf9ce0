import { readFileSync } from "node:fs";
import { join } from "node:path";

/** For `vi.mock` of build.ts: bundling takes seconds, so tests with the same project share a bundle. */
export async function buildingOnce(importOriginal) {
  const original = await importOriginal();
  const built = new Map();
  function buildFirmware(config) {
    const key = JSON.stringify({
      ...config,
      folder: readFileSync(join(config.folder, "app.ts"), "utf8"),
    });
    if (!built.has(key)) built.set(key, original.buildFirmware(config));
    return built.get(key);
  }
  return { ...original, buildFirmware };
}
