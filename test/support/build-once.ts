import { createHash } from "node:crypto";
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inject } from "vitest";

/** For `vi.mock` of build.ts: bundling takes seconds, so tests with the same project share a bundle. */
export async function buildingOnce(importOriginal) {
  const original = await importOriginal();
  const built = new Map();
  async function buildOrFetch(key, config) {
    const file = join(inject("builds"), createHash("sha256").update(key).digest("hex"));
    if (existsSync(file)) return JSON.parse(readFileSync(file, "utf8"));
    const firmware = await original.buildFirmware(config);
    writeFileSync(`${file}.${process.pid}`, JSON.stringify(firmware));
    renameSync(`${file}.${process.pid}`, file);
    return firmware;
  }
  function buildFirmware(config) {
    const key = JSON.stringify({
      ...config,
      folder: readFileSync(join(config.folder, "app.ts"), "utf8"),
    });
    if (!built.has(key)) built.set(key, buildOrFetch(key, config));
    return built.get(key);
  }
  return { ...original, buildFirmware };
}
