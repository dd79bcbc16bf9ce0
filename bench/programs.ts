/** Finds the programs that some benchmarks and tests need. */
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** Debian keeps servers in /usr/sbin, which only root has on its PATH. */
export function findProgram(...names: string[]): string | undefined {
  return [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"]
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .find((path) => existsSync(path));
}

export function findChromium(): string | undefined {
  return (
    process.env.ROOTLOCK_CHROMIUM ?? findProgram("chromium", "chromium-browser", "google-chrome")
  );
}
