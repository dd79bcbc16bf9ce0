/** Bytes as Espruino's functions take them: numbers, text, arrays, `{data, count}`, or any mix. */
export function bytesOf(data: unknown): number[] {
  if (typeof data === "string") return [...Buffer.from(data, "latin1")];
  if (typeof data !== "object" || data === null) return [Number(data) & 255];
  if ("count" in data && "data" in data)
    return Array.from({ length: Number(data.count) }, () => bytesOf(data.data)).flat();
  if ("length" in data) return Array.from(data as ArrayLike<unknown>).flatMap(bytesOf);
  return "byteLength" in data ? [...new Uint8Array(data as ArrayBuffer)] : [];
}

/** Makes a `Uint8Array` of the board's own context, so that `instanceof` holds there. */
export type ByteArrayMaker = (bytes: number[] | number) => Uint8Array;
