/** What `watch` prints. */
import type { WatchEvent } from "../../device/logs/watch.js";

/** One line, with the time of day on this computer. */
export function watchText(event: WatchEvent): string {
  const time = new Date(event.time);
  const clock = `${time.toTimeString().slice(0, 8)}.${event.time.slice(-4, -1)}`;
  return `${clock}  ${event.node}  ${whatHappened(event)}`;
}

function whatHappened(event: WatchEvent): string {
  switch (event.type) {
    case "print":
      return `> ${event.text}`;
    case "decision":
      return `${event.held ? "has " : ""}decided ${event.value ?? "nothing"} in instance ${event.instance}`;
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
