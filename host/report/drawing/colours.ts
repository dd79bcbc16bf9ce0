import { WEAK_SHARE } from "../../model/health.js";

/** Blue, sky blue and vermilion are Okabe and Ito's, which colour-blind readers can tell apart. */
export const COLOURS = {
  ink: "#1b2129",
  faint: "#58616d",
  line: "#dfe3e8",
  root: "#0072b2",
  stable: "#56b4e9",
  unrooted: "#d55e00",
  unknown: "#aab1ba",
};

const STOPS = [
  [255, 243, 196],
  [116, 190, 214],
  [8, 58, 120],
];

/** From pale yellow at 0 to dark blue at 1. It darkens all the way, so it reads without hue. */
export function ramp(share: number): string {
  const stop = share < 0.5 ? 0 : 1;
  const along = 2 * share - stop;
  return `rgb(${STOPS[stop].map((from, at) => Math.round(from + along * (STOPS[stop + 1][at] - from)))})`;
}

export const LANE_COLOURS = {
  up: "#e8f1f8",
  starting: "#b5dcf4",
  awake: "#b5dcf4",
  down: "#fbdcc6",
  silent: "#fbdcc6",
  absentText: "#8f3900",
  told: "#007a59",
};

/** How a link is drawn that delivers at least so much. Width and dashes say what colour does. */
export const LINK_GRADES = [
  { least: 0, colour: COLOURS.unrooted, width: 1.5, dashed: true },
  { least: WEAK_SHARE, colour: COLOURS.stable, width: 2, dashed: false },
  { least: 0.75, colour: COLOURS.root, width: 3, dashed: false },
];
