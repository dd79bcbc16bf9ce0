/** What `watch` prints. */
import type { Network } from "../../device/console/lines.js";
import type { WatchEvent } from "../../device/logs/watch.js";
import type { HeldReport } from "../../model/reports.js";
import { valuesText } from "../../project/named-values.js";
import { timeSpan } from "../../words.js";

/** One line, with the time of day on this computer. `network` gives values their units. */
export function watchText(event: WatchEvent, network?: Network): string {
  const time = new Date(event.time);
  const clock = `${time.toTimeString().slice(0, 8)}.${event.time.slice(-4, -1)}`;
  return `${clock}  ${event.node}  ${whatHappened(event, network)}`;
}

function whatHappened(event: WatchEvent, network?: Network): string {
  switch (event.type) {
    case "print":
      return `> ${event.text}`;
    case "decision":
      return `${event.held ? "has " : ""}decided ${event.value ?? "nothing"} in instance ${event.instance}`;
    case "state": {
      const fields = (network?.state ?? []).filter(({ name }) => event.changed.includes(name));
      const members = (event.held || fields.length === 0) && `members ${event.members.join(", ")}`;
      const parts = [valuesText(fields, event.state), members].filter(Boolean);
      return `has version ${event.version} of the state: ${parts.join("; ")}`;
    }
    case "report":
      return reportText(event, network);
    case "fault":
      return `FAULT: ${event.message}`;
    case "attached":
      return `is attached on ${event.port}`;
    case "reboot":
      return "has rebooted";
    case "detached":
      return `is gone: ${event.message}`;
  }
}

function reportText(report: HeldReport, network?: Network): string {
  const parts = [
    valuesText(network?.readings ?? [], report.readings),
    report.batteryVolts !== null && `battery ${report.batteryVolts} V`,
    report.rebooted && "booted lately",
    report.missedSlots && "missed slots",
    report.fault && "LOGGED A FAULT",
    report.twin && "HEARD ANOTHER BOARD WITH ITS ID",
  ];
  return `reported ${timeSpan(report.ageSeconds)} ago: ${parts.filter(Boolean).join("; ") || "running"}`;
}
