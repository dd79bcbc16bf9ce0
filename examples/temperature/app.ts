// The nodes agree on one of their thermometers' readings, in °C.
const thermometer = require("thermometer").connect(new OneWire(D22));

let celsius: number | null = null;

// A reading takes most of a second, so it is made ahead, and `propose` only hands it over.
function measure(): void {
  thermometer.getTemp((reading: number | null) => (celsius = reading));
}
measure();
setInterval(measure, 10_000);

export function propose(): number | null {
  return celsius;
}

export function decided(value: number | null): void {
  if (value !== null) print("agreed on " + value + " C");
}
