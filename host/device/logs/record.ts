/** `rootlock record`: the reports of the attached boards as one trace, written as it arrives. */
import { InputError, wholeNumber } from "../../errors.js";
import { MAX_ROUNDS } from "../../model/trace.js";
import { checkTraceEnding } from "../../trace/write.js";
import { checkSeconds } from "../console/port-options.js";
import { choosePorts } from "../console/ports.js";
import { accessFor } from "../console/project.js";
import type { RecordOptions, RecordResult } from "./record-options.js";
import { Recorder } from "./attached-boards.js";
import { GrowingFile } from "./trace-file.js";

export async function record(options: RecordOptions): Promise<RecordResult> {
  if (options.rounds !== undefined) wholeNumber("--rounds", options.rounds, 1, MAX_ROUNDS);
  if (options.reports && options.rounds !== undefined)
    throw new InputError("--reports keeps no rounds, so give --seconds in the place of --rounds");
  checkSeconds(options.seconds);
  checkTraceEnding(options.out);
  const file = new GrowingFile(
    options.out,
    options.force ? "replace" : options.reports ? "add" : "refuse",
  );
  const ports = await choosePorts(options);
  return new Recorder(options, file, await accessFor(options)).run(ports);
}
