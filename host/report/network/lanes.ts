/** The timeline: a lane for each node, and one for the roots under the paper's algorithms. */
import { namedSeats } from "../../project/seats.js";
import { printable } from "../../words.js";
import { clamp, freshPen, shorten, write, type Pen } from "../drawing/canvas.js";
import { COLOURS, LANE_COLOURS } from "../drawing/colours.js";
import { element } from "../drawing/dom.js";
import { ticksOf } from "./clock.js";
import { countUntil, type Round, type Timed } from "./history.js";
import { namesIn, PRESENCE_WORDS } from "./moment.js";
import type { View } from "./view.js";

/** The part of the width that stands for time, in the lanes and in the plots under them. */
export interface Strip {
  left: number;
  width: number;
}

const AXIS_HEIGHT = 22;
/** Rounds are drawn one by one from this width, and their slots from that. */
const LEAST_ROUND_PIXELS = 2;
const LEAST_SLOT_PIXELS = 5;
/** Where a pixel stands for more rounds than this, its shade comes from a sample of them. */
const SAMPLED_ROUNDS = 24;

interface Sheet extends Strip {
  pen: Pen;
  view: View;
  height: number;
  xOf(atMs: number): number;
  /** Paints part of a lane, at least a pixel wide. */
  band(colour: string, top: number, fromMs: number, toMs: number, inset?: number): void;
}

/** Returns whether the slots can be seen. */
export function drawLanes(view: View, strip: Strip): boolean {
  const { about, nodes, rounds } = view.history;
  const seats = namedSeats(about.nodes);
  const hasRoots = !about.isQuorum && rounds.some(({ rootCount }) => rootCount > 0);
  const pitch = clamp(Math.floor(260 / seats.length), 16, 26);
  const topOf = (lane: number): number => AXIS_HEIGHT + (lane + Number(hasRoots)) * pitch;
  const pen = freshPen(element("lanes"), topOf(seats.length));
  const sheet = sheetOf(pen, view, strip, pitch - 4);
  const lanes = seats.map((node, lane) => ({ node, top: topOf(lane) }));
  const label = (text: string, top: number, colour: string): void =>
    write(pen, text, [strip.left - 8, top + sheet.height / 2 + 1], "right", { colour });

  if (hasRoots) label("root", AXIS_HEIGHT, COLOURS.faint);
  for (const { node, top } of lanes) {
    const isDimmed = view.chosen !== null && view.chosen !== node;
    label(shorten(about.nodes[node]), top, isDimmed ? COLOURS.unknown : COLOURS.ink);
  }
  drawAxis(sheet, topOf(seats.length));
  pen.beginPath();
  pen.rect(strip.left - 6, 0, strip.width + 12, topOf(seats.length));
  pen.clip();
  for (const { node, top } of lanes) drawPresence(sheet, node, top);
  const roundPixels = (strip.width * about.roundMs) / view.spanMs;
  const slotMs = about.slots?.eachMs ?? about.roundMs / about.nodes.length;
  const showsSlots = (strip.width * slotMs) / view.spanMs >= LEAST_SLOT_PIXELS;
  if (roundPixels < LEAST_ROUND_PIXELS) drawCrowdedRounds(sheet, lanes, hasRoots);
  else
    inSight(rounds, view, about.roundMs).forEach((round, at, some) => {
      // The lab runs faster than the clock.
      const lengthMs = Math.min(about.roundMs, (some[at + 1]?.atMs ?? Infinity) - round.atMs);
      const shown = { ...round, lengthMs: about.live ? lengthMs : about.roundMs };
      if (hasRoots) drawRoot(sheet, shown);
      for (const { node, top } of lanes) drawAwake(sheet, shown, node, top, showsSlots);
    });
  for (const { node, top } of lanes) {
    const { told, marks, samples } = nodes[node];
    const ofKind = (kind: string): Timed[] => inSight(marks, view).filter((m) => m.kind === kind);
    drawMarks(sheet, inSight(samples, view), top, "report");
    drawMarks(sheet, inSight(told, view), top, "told");
    for (const kind of ["press", "fault"] as const) drawMarks(sheet, ofKind(kind), top, kind);
  }
  return showsSlots;
}

function sheetOf(pen: Pen, view: View, strip: Strip, height: number): Sheet {
  const xOf = (atMs: number): number =>
    strip.left + ((atMs - view.fromMs) * strip.width) / view.spanMs;
  const band: Sheet["band"] = (colour, top, fromMs, toMs, inset = 0) => {
    const [from, to] = [fromMs, toMs].map((atMs) =>
      Math.round(xOf(clamp(atMs, view.fromMs, view.toMs))),
    );
    if (toMs < view.fromMs || fromMs > view.toMs) return;
    pen.fillStyle = colour;
    pen.fillRect(from, top + inset, Math.max(to - from, 1), height - 2 * inset);
  };
  return { ...strip, pen, view, height, xOf, band };
}

function inSight<Item extends Timed>(track: Item[], view: View, lengthMs = 1): Item[] {
  return track.slice(countUntil(track, view.fromMs - lengthMs), countUntil(track, view.toMs));
}

function drawAxis({ pen, view, xOf, left, width }: Sheet, bottom: number): void {
  for (const { atMs, text } of ticksOf(view.history, view, width)) {
    const x = Math.round(xOf(atMs));
    pen.fillStyle = COLOURS.line;
    pen.fillRect(x, AXIS_HEIGHT - 5, 1, bottom);
    const half = pen.measureText(text).width / 2;
    write(pen, text, [Math.min(x, left + width - half), 8], "center");
  }
}

function drawPresence({ pen, view, band, xOf, height }: Sheet, node: number, top: number): void {
  const { presence } = view.history.nodes[node];
  presence.forEach(({ atMs, is }, at) => {
    const untilMs = presence[at + 1]?.atMs ?? Infinity;
    if (is === "unknown") return;
    band(LANE_COLOURS[is], top, atMs, untilMs);
    const [from, to] = [xOf(Math.max(atMs, view.fromMs)), xOf(Math.min(untilMs, view.toMs))];
    if (is !== "up" && to - from > 70)
      write(pen, PRESENCE_WORDS[is], [(from + to) / 2, top + height / 2 + 1], "center", {
        colour: is === "starting" ? COLOURS.faint : LANE_COLOURS.absentText,
      });
  });
}

const rootColour = ({ rootCount }: Round): string =>
  rootCount > 1 ? COLOURS.unrooted : COLOURS.root;

type ShownRound = Round & { lengthMs: number };

/** A pixel short, where there is room to tell one round from the next, and else with no seam. */
function endOf({ view, width }: Sheet, { atMs, lengthMs }: ShownRound): number {
  const pixelMs = view.spanMs / width;
  return atMs + lengthMs + (lengthMs > 6 * pixelMs ? -pixelMs : pixelMs / 4);
}

function drawRoot(sheet: Sheet, round: ShownRound): void {
  const { pen, view, band, xOf, height } = sheet;
  if (round.rootCount === 0) return;
  band(rootColour(round), AXIS_HEIGHT, round.atMs, endOf(sheet, round));
  const names =
    round.inRoot === round.awake ? "all" : namesIn(view.history, round.inRoot).join(", ");
  const text = round.rootCount > 1 ? `${round.rootCount} roots` : printable(names);
  const [from, to] = [xOf(round.atMs), xOf(endOf(sheet, round))];
  if (pen.measureText(text).width + 8 > to - from) return;
  write(pen, text, [(from + to) / 2, AXIS_HEIGHT + height / 2 + 1], "center", { colour: "#fff" });
}

/** Until the slots can be seen, a line along the lane's foot says that the node is in a root. */
function drawAwake(
  sheet: Sheet,
  round: ShownRound,
  node: number,
  top: number,
  showsSlots: boolean,
): void {
  if (!(round.awake & (1 << node))) return;
  sheet.band(LANE_COLOURS.awake, top, round.atMs, endOf(sheet, round));
  const inset = sheet.height / 2 - 1.5;
  if (showsSlots) drawSlots(sheet, round, node, top);
  else if (round.inRoot & (1 << node))
    sheet.band(rootColour(round), top + inset, round.atMs, round.atMs + round.lengthMs, inset);
}

/** In a node's lane, each slot says whether it sent, heard the sender, or missed one that sent. */
function drawSlots(sheet: Sheet, round: ShownRound, node: number, top: number): void {
  const { slots, nodes } = sheet.view.history.about;
  const slotMs = slots?.eachMs ?? round.lengthMs / nodes.length;
  for (let slot = 0; slot < nodes.length * (slots?.passes ?? 1); slot++) {
    const place = slot % nodes.length;
    const sender = round.backwards ? nodes.length - 1 - place : place;
    const fromMs = round.atMs + (slots?.firstMs ?? 0) + slot * slotMs;
    const paint = (colour: string, inset: number): void =>
      sheet.band(colour, top, fromMs + 0.08 * slotMs, fromMs + 0.92 * slotMs, inset);
    if (!(round.sent & (1 << sender))) continue;
    if (sender === node) paint(COLOURS.ink, 1);
    else if (round.heard[node] & (1 << sender)) paint(COLOURS.root, sheet.height / 4);
    else if (round.heard[node]) paint(COLOURS.unrooted, sheet.height / 2 - 1);
  }
}

/** A pixel's shade is the share of its time for which a node was awake. One unrooted round shows. */
function drawCrowdedRounds(
  { pen, view, left, width, height }: Sheet,
  lanes: { node: number; top: number }[],
  hasRoots: boolean,
): void {
  const { rounds, about } = view.history;
  const pixelMs = view.spanMs / width;
  const paint = (colour: string, x: number, top: number, opacity: number): void => {
    pen.fillStyle = colour;
    pen.globalAlpha = Math.min(opacity, 1);
    pen.fillRect(left + x, top, 1, height);
  };
  for (let x = 0; x < width; x++) {
    const fromMs = view.fromMs + x * pixelMs;
    const from = countUntil(rounds, fromMs - about.roundMs);
    const some = rounds.slice(from, countUntil(rounds, fromMs + pixelMs));
    const stride = Math.ceil(some.length / SAMPLED_ROUNDS);
    const sample = some.filter((_, at) => at % stride === 0);
    for (const { node, top } of lanes) {
      const awakeMs =
        sample.filter(({ awake }) => awake & (1 << node)).length * stride * about.roundMs;
      if (awakeMs > 0) paint(LANE_COLOURS.awake, x, top, 0.2 + awakeMs / pixelMs);
    }
    if (!hasRoots) continue;
    const unrooted = some.filter(({ rootCount }) => rootCount > 1).length;
    if (some.some(({ rootCount }) => rootCount === 1)) paint(COLOURS.root, x, AXIS_HEIGHT, 1);
    if (unrooted > 0) paint(COLOURS.unrooted, x, AXIS_HEIGHT, 0.7 + unrooted / some.length);
  }
  pen.globalAlpha = 1;
}

/** Each has a shape of its own, as the legend's signs have. */
const SIGNS = {
  told: { colour: LANE_COLOURS.told, path: "M0 -6L5 0L0 6L-5 0Z" },
  press: { colour: COLOURS.ink, path: "M-6 -7H6L0 4Z" },
  fault: {
    colour: COLOURS.unrooted,
    path: "M-4 -6L0 -2L4 -6L6 -4L2 0L6 4L4 6L0 2L-4 6L-6 4L-2 0L-6 -4Z",
  },
  report: { colour: COLOURS.faint, path: "" },
};

function drawMarks(sheet: Sheet, marks: Timed[], top: number, kind: keyof typeof SIGNS): void {
  const { pen, xOf, width, height } = sheet;
  const { colour, path } = SIGNS[kind];
  const xs = new Set(marks.map(({ atMs }) => Math.round(xOf(atMs))));
  // Reports, and signs that would hide the lane, are ticks along its foot.
  const isTick = path === "" || marks.length > width / 12;
  if (kind === "report" && marks.length > width / 3) return;
  const sign = new Path2D(isTick ? `M0 ${height / 2 - 4}h1v4h-1Z` : path);
  for (const x of xs) {
    pen.save();
    pen.translate(x, top + height / 2);
    Object.assign(pen, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 2 });
    if (!isTick) pen.stroke(sign);
    pen.fill(sign);
    pen.restore();
  }
}
