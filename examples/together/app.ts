// All nodes take a sample at the same instant, every ten seconds of the network's clock.
import { atSharedTime, sharedTimeMs } from "rootlock/app";

const EVERY_MS = 10_000;

function plan(): void {
  const nowMs = sharedTimeMs();
  if (nowMs === null) return void setTimeout(plan, 1000);
  const dueMs = (Math.floor(nowMs / EVERY_MS) + 1) * EVERY_MS;
  atSharedTime(dueMs, () => {
    print("sample " + dueMs / EVERY_MS + ": " + E.getTemperature().toFixed(1) + " C");
    plan();
  });
}
plan();

// There is nothing to agree on: the clock is enough.
export const propose = (): null => null;
export function decided(): void {}
