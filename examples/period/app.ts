// The nodes agree on one sampling period. Each proposes what suits its own readings: a short period
// while the temperature moves, and a long one while it is steady. All then sample at the one decided.

const PERIODS_S = [120, 60, 30, 10, 5];

let timer: number | undefined;
let choice = -1;
let lastCelsius = NaN;
let largestStep = 0;

function sample(): void {
  // The chip's own sensor stands in for yours.
  const celsius = E.getTemperature();
  largestStep = Math.max(largestStep, Math.abs(celsius - lastCelsius) || 0);
  lastCelsius = celsius;
}

/** This node's input to an instance: a place in PERIODS_S. Keep both functions quick. */
export function propose(): number {
  sample();
  const wanted = Math.min(Math.floor(largestStep * 4), PERIODS_S.length - 1);
  largestStep = 0;
  return wanted;
}

/** The decision, or null if the instance ended without one, which leaves the period as it was. */
export function decided(value: number | null): void {
  if (value === null || value === choice) return;
  choice = value;
  if (timer) clearInterval(timer);
  timer = setInterval(sample, PERIODS_S[value] * 1000);
  print("every " + PERIODS_S[value] + " s");
}
