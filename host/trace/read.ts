import { fileError } from "../errors.js";
import { selectTrace, type Selection, type Trace } from "../model/trace.js";
import { readEdgeList } from "./edge-list.js";
import { isNative, readNative } from "./native.js";
import { openSource } from "./source.js";

export type ReadOptions = Selection;

/** Reads a trace in any format that we know, recognised by its content. "-" is standard input. */
export async function readTrace(path: string, options: ReadOptions = {}): Promise<Trace> {
  const source = await openSource(path);
  if (source.head.trim() === "") throw fileError(source.name, null, "the file is empty");
  if (isNative(source.head)) return selectTrace(await readNative(source), options);
  if (source.head.includes("\0"))
    throw fileError(source.name, null, "the file is binary, not a trace");
  return selectTrace(await readEdgeList(source), options);
}
