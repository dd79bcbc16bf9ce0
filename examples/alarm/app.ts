// A press of any node's button raises the alarm, or clears it. Every node's LED follows.
import { onChange, set, state, stateVersion } from "rootlock/app";

// Espruino's own debouncing would drop a short press while the node computes.
function pressed(edge: { time: number; lastTime: number }): void {
  if (Math.abs(edge.time - edge.lastTime) < 0.025) return;
  set("alarm", !state.alarm);
}
setWatch(pressed, BTN, { repeat: true, edge: "rising", debounce: 0 });

onChange(() => {
  LED1.write(state.alarm);
  if (stateVersion() > 0) print(state.alarm ? "alarm raised" : "alarm cleared");
});
