/** Looking after the radio: testing it in each pause, and leaving it alone while it is faulty. */
import type { Radio } from "../radios/radio.js";
import type { RoundParts } from "./parts.js";

export interface RadioCare {
  /** Whether the radio passed its last check. */
  works: boolean;
  /** Whether it stays on through this pause, to hear nodes that are out of step. */
  scanning: boolean;
  check(): void;
  /** Where charge counts: stops listening ahead of `pause`, unless the last one scanned. */
  hush(): void;
  /** Ends a round's listening, unless the node is to `scan`, and checks the radio. */
  pause(scan: boolean): void;
}

export function createRadioCare(parts: RoundParts, radio: Radio): RadioCare {
  const { settings, health, fault } = parts;

  function check(): void {
    try {
      health.radioFault = radio.check();
    } catch (error) {
      health.radioFault = "" + error;
    }
    care.works = !health.radioFault;
    if (!care.works) fault(health.radioFault as string);
  }

  const care: RadioCare = {
    works: false,
    scanning: false,
    check,
    hush() {
      if (care.works && !care.scanning) radio.sleep();
    },
    pause(scan) {
      const isHushed = settings.wakeRounds && !care.scanning;
      care.scanning = scan;
      if (care.works && !scan && !isHushed) radio.sleep();
      if (care.works && scan && isHushed) radio.listen();
      check();
    },
  };
  return care;
}
