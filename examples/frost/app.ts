// Any node that is near freezing raises the alarm, which stays until `rootlock set frost=false`.
import { onChange, onReading, publish, readings, set, state } from "rootlock/app";

let warning = false;

// The state needs a majority. Reports need none, and reach whichever nodes can still be reached.
function warn(): void {
  const wanted = state.frost || readings("cold").indexOf(true) >= 0;
  if (wanted !== warning) print(wanted ? "frost warning" : "all clear");
  warning = wanted;
  LED1.write(warning);
}
onReading(warn);
onChange(warn);

setInterval(() => {
  const cold = E.getTemperature() < 2;
  publish("cold", cold);
  if (cold && !state.frost) set("frost", true);
}, 10_000);
