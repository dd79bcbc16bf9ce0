import type { Espruino } from "../board/espruino.js";
import { ID_FILE } from "../board/platform.js";

declare const require: Espruino["require"];

export interface Self {
  id: number;
  name: string;
}

/** A board that has no seat yet gets -1 and no name. */
export function findSelf(names: string[]): Self {
  const id = parseInt(require("Storage").read(ID_FILE) || "-1", 10);
  return { id, name: names[id] || "" };
}
