// Every node reports its temperature. The vent opens while the warmest is above the setpoint.
import { onChange, onReading, publish, readings, state } from "rootlock/app";

let open = false;

function steer(): void {
  const warm = readings("celsius").some((celsius) => celsius !== null && celsius > state.setpoint);
  const wanted = state.vent === "auto" ? warm : state.vent === "open";
  if (wanted !== open) print(wanted ? "vent open" : "vent shut");
  open = wanted;
  LED1.write(open);
}
onReading(steer);
onChange(steer);

publish("celsius", E.getTemperature());
setInterval(() => publish("celsius", E.getTemperature()), 10_000);
