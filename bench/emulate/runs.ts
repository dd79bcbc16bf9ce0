/** The runs of `npm run emulate`. Starting one costs as much as a minute of its rounds, so each shows several things. */
import { allDecide, fitEstimate, followClosely, keepSlots, workAsCharged } from "./checks.js";
import { flash, links, powerCut, quickFlash, speed, wait } from "./steps.js";
import type { Run } from "./story.js";

export const RUNS: Record<string, Run> = {
  locking: {
    project: { nodes: 3 },
    story: [
      flash(),
      allDecide("after the flash", 30),
      workAsCharged(10),
      links({ loss: 0.2 }),
      allDecide("at 20% loss", 30),
      powerCut(2),
      allDecide("after all lost power", 40),
      fitEstimate(),
    ],
  },
  voting: {
    project: { nodes: 4, algorithm: "voting" },
    boards: 3,
    story: [quickFlash(), allDecide("with a node absent", 60), keepSlots(), fitEstimate()],
  },
  line: {
    project: { nodes: 5, algorithm: "quorum", diameter: 4, everySeconds: 5 },
    story: [
      links({ line: true }),
      quickFlash(),
      allDecide("along a line", 30),
      wait(5),
      followClosely("at 24 MIPS", 30),
      speed(45),
      wait(5),
      followClosely("at 45 MIPS", 30),
      links({ line: true, loss: 0.2 }),
      powerCut(2, 2),
      allDecide("at 20% loss, after a reboot", 40),
      fitEstimate(),
    ],
  },
  ble: {
    project: { nodes: 4, radio: "ble", algorithm: "quorum", everySeconds: 5, loopMs: 0.151 },
    boards: 3,
    story: [
      speed(45),
      quickFlash(),
      allDecide("with a node absent", 30),
      keepSlots(),
      fitEstimate(),
    ],
  },
};
