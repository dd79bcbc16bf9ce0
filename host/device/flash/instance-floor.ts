/** Under `quorum`, what keeps a new board out of the instances that its seat's last board took part in. */
import { MarkFile } from "../../../firmware/instances/marks.js";
import { InputError } from "../../errors.js";

/** The Storage file that holds the floor, in decimal digits. */
export const FLOOR_FILE = MarkFile.Floor;

const EPOCH_MS = Date.UTC(2025, 0, 1);
/** More than a network uses. Instance numbers have 32 bits, so the floor can rise until 2059. */
const NUMBERS_A_SECOND = 4;
const FIRST_YEAR = 2026;
const LAST_YEAR = 2056;

/** A number that no network has reached by that date. */
export function instanceFloor(dateMs: number): number {
  const year = new Date(dateMs).getUTCFullYear();
  if (year >= FIRST_YEAR && year <= LAST_YEAR)
    return Math.floor((NUMBERS_A_SECOND * (dateMs - EPOCH_MS)) / 1000);
  throw new InputError(
    `this computer's clock says ${year}, and a board that replaces another needs the true date; set the clock`,
  );
}
