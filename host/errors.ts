/** The user's file or options are at fault. The command prints the message alone and exits 2. */
export class InputError extends Error {
  override name = "InputError";
  /** Lines to show under the message, such as the first rows of the file. */
  excerpt?: string[];
}

/** An `InputError` that points at a file and, if given, a line in it. */
export function fileError(file: string, line: number | null, cause: string): InputError {
  return new InputError(`${file}${line === null ? "" : `:${line}`}: ${cause}`);
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EISDIR: "is a folder, not a file",
  ENOTDIR: "part of the path is not a folder",
  EEXIST: "already exists",
  ENOSPC: "the disk is full",
  EFBIG: "the file has reached the size limit",
  EROFS: "the disk is read-only",
};

/** Puts an operating system error on `file` into words. Any other error is returned as it is. */
export function explainFileError(file: string, error: unknown): unknown {
  if (!(error instanceof Error) || !("syscall" in error)) return error;
  const { code = "" } = error as NodeJS.ErrnoException;
  return fileError(file, null, SYSTEM_CAUSES[code] ?? error.message);
}

/** Returns `value` if it is a whole number in the range, and otherwise says what `what` must be. */
export function wholeNumber(what: string, value: unknown, least: number, most: number): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= least && value <= most)
    return value;
  const given = typeof value === "number" ? value : JSON.stringify(value);
  throw new InputError(`${what} must be a whole number from ${least} to ${most}, not ${given}`);
}

/** Returns `value` if it is a number in the range, and otherwise says what `what` must be. */
export function numberBetween(what: string, value: unknown, least: number, most: number): number {
  if (typeof value === "number" && value >= least && value <= most) return value;
  const given = typeof value === "number" ? value : JSON.stringify(value);
  throw new InputError(`${what} must be a number from ${least} to ${most}, not ${given}`);
}

/** Returns `value` if it is one of `choices`, and otherwise lists them. */
export function oneOf<T>(what: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw new InputError(
    `${what} must be one of ${choices.join(", ")}, not ${JSON.stringify(value)}`,
  );
}
