import { LogBytes, LogFile } from "../../../firmware/log/stored.js";
import { withStorage, type Remote } from "../console/commands.js";
import { reachesEnd } from "../logs/stored-log.js";

/** Whether the log is written as far as `bytes`, or is no longer than that. */
export async function logReaches(remote: Remote, bytes: number): Promise<boolean> {
  const text = await remote.ask(
    withStorage(`btoa(s.read("${LogFile.Name}",${bytes},${LogBytes.Blank})||"")`),
  );
  return !reachesEnd(Buffer.from(String(text), "base64"));
}
