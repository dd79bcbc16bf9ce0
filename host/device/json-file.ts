/** Reads a JSON file of settings that a person may have edited. */
import { readFile } from "node:fs/promises";
import { explainFileError, fileError } from "../errors.js";

export interface JsonFile {
  path: string;
  fields: Record<string, unknown>;
  /** The line on which a field is set, or null. */
  lineOf(field: string): number | null;
}

export async function readJsonFile(path: string): Promise<JsonFile> {
  const bytes = await readFile(path).catch((error: unknown) => {
    throw explainFileError(path, error);
  });
  const text = new TextDecoder().decode(bytes);
  let fields: unknown;
  try {
    fields = JSON.parse(text);
  } catch (error) {
    throw fileError(path, null, `is not JSON: ${(error as Error).message}`);
  }
  if (typeof fields !== "object" || fields === null || Array.isArray(fields))
    throw fileError(path, 1, "must hold one JSON object");
  const lineOf = (field: string): number | null =>
    text.split("\n").findIndex((line) => line.includes(JSON.stringify(field))) + 1 || null;
  return { path, fields: fields as Record<string, unknown>, lineOf };
}
