/** What a file takes of Espruino's Storage. */

export const HEADER_BYTES = 32;

/** Files begin on word boundaries, each behind a header. */
export function storedBytes(fileBytes: number): number {
  return HEADER_BYTES + ((fileBytes + 3) & ~3);
}

/** The loader, the roster id, the key, and the marks with room to rewrite them. */
export const SMALL_FILES_BYTES = 1536;

/** Each lease leaves an old mark behind in Storage. This is room for half a year of them. */
export const MARKS_BYTES = 5632;
