/** An application that asks for another change with each record, so that an instance is always open. */
import { link, onChange } from "../../firmware/app/app.js";
import type { Espruino } from "../../firmware/board/espruino.js";
import { ID_FILE } from "../../firmware/board/platform.js";
import { setCommand } from "../../firmware/state/layout.js";

declare function report(kind: "proposals" | "decisions", entry: number[]): void;
/** The stand-in, while its node boots. */
declare const global: Espruino;

const self = Number(global.require("Storage").read(ID_FILE));
const { onRecord } = link as Required<typeof link>;
let changes = 0;

onChange(() => changes++);
link.onRecord = (version, steps) => {
  onRecord(version, steps);
  if (version > 0) report("decisions", [self, version, steps[0]]);
  (link as Required<typeof link>).offer(setCommand(0, 1 - steps[0]));
  report("proposals", [self, version + 1, 1 - steps[0]]);
};
