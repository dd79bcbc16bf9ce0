/** The whole trace from left to right: unrooted rounds, stable windows, and who is in the root. */
import { hasMember } from "../../model/graphs.js";
import { RoundKind } from "../../model/rootedness.js";
import {
  clamp,
  freshPen,
  isLabelled,
  labelWidth,
  shorten,
  snapshot,
  write,
  type Pen,
} from "../drawing/canvas.js";
import { COLOURS } from "../drawing/colours.js";
import { element } from "../drawing/dom.js";
import type { Site } from "./site.js";

const STRIP = 13;
const NODES_TOP = 2 * STRIP + 10;
/** The middle of a slider's thumb stops this far short of each end. */
const THUMB = 8;

export interface Timeline {
  draw(): void;
  mark(round: number): void;
}

export function createTimeline(site: Site, onChoose: (round: number) => void): Timeline {
  const { nodes, rounds, firstRound, sequence } = site;
  const canvas = element<HTMLCanvasElement>("timeline");
  const left = labelWidth([...nodes, "unrooted"]) + 8;
  const pitch = Math.min(16, Math.max(200, Math.min(12 * nodes.length, 390)) / nodes.length);
  const bottom = NODES_TOP + pitch * nodes.length;
  const stable = new Uint8Array(rounds);
  for (const { from, to } of site.windows) stable.fill(1, from, to + 1);
  let width = 0;
  let pen: Pen;
  let restore: () => void;
  const xOf = (round: number): number => left + (round * width) / rounds;

  function draw(): void {
    width = Math.max(canvas.clientWidth - left - THUMB, 1);
    pen = freshPen(canvas, bottom + 20);
    write(pen, "unrooted", [left - 8, STRIP / 2], "right");
    write(pen, "stable", [left - 8, 1.5 * STRIP + 2], "right");
    nodes.map(shorten).forEach((name, node) => {
      const at = [left - 8, NODES_TOP + (node + 0.5) * pitch];
      if (isLabelled(node, pitch)) write(pen, name, at, "right", { colour: COLOURS.ink });
    });
    pen.fillStyle = "#f1f3f5";
    for (const top of [0, STRIP + 2]) pen.fillRect(left, top, width, STRIP);
    pen.fillRect(left, NODES_TOP, width, bottom - NODES_TOP);
    const columns = Math.min(rounds, Math.floor(width));
    for (let column = 0; column < columns; column++)
      drawColumn(
        Math.floor((column * rounds) / columns),
        Math.floor(((column + 1) * rounds) / columns),
      );
    drawAxis();
    restore = snapshot(pen);
    const inset = width / rounds / 2;
    Object.assign(element("slider").style, {
      marginLeft: `${left + inset - THUMB}px`,
      width: `${width - 2 * inset + 2 * THUMB}px`,
    });
  }

  /** Where a column covers many rounds, shade gives the share; one unrooted round always shows. */
  function drawColumn(from: number, to: number): void {
    const { kinds, roots, words } = sequence;
    const x = Math.round(xOf(from));
    const paint = (colour: string, hits: number, top: number, height: number, least = 0): void => {
      if (hits === 0) return;
      pen.globalAlpha = least + ((1 - least) * hits) / (to - from);
      pen.fillStyle = colour;
      pen.fillRect(x, top, Math.round(xOf(to)) - x, height);
      pen.globalAlpha = 1;
    };
    const tally = (test: (round: number) => boolean): number => {
      let hits = 0;
      for (let round = from; round < to; round++) if (test(round)) hits++;
      return hits;
    };
    const unknown = tally(
      (round) => kinds[round] === RoundKind.Open || kinds[round] === RoundKind.RootUnknown,
    );
    paint(COLOURS.unknown, unknown, NODES_TOP, bottom - NODES_TOP, 0.2);
    paint(
      COLOURS.unrooted,
      tally((round) => kinds[round] === RoundKind.Unrooted),
      0,
      STRIP,
      0.6,
    );
    paint(
      COLOURS.stable,
      tally((round) => stable[round] === 1),
      STRIP + 2,
      STRIP,
    );
    for (let node = 0; node < nodes.length; node++) {
      const hits = tally((round) => hasMember(roots, round * words, node));
      const [top, next] = [node, node + 1].map((row) => Math.round(NODES_TOP + row * pitch));
      paint(COLOURS.root, hits, top, Math.max(next - top - (pitch >= 8 ? 2 : 0), 1));
    }
  }

  function drawAxis(): void {
    const rough = Math.max((rounds * 90) / width, 1);
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
    for (
      let label = Math.ceil(firstRound / step) * step;
      label < firstRound + rounds;
      label += step
    ) {
      const x = xOf(label - firstRound + 0.5);
      write(
        pen,
        (label || 0).toLocaleString("en"),
        [x, bottom + 12],
        x > left + width - 25 ? "right" : "center",
      );
    }
  }

  function mark(round: number): void {
    restore();
    for (const [colour, half] of [
      ["#fff", 2],
      [COLOURS.ink, 1],
    ] as const) {
      pen.fillStyle = colour;
      pen.fillRect(Math.round(xOf(round + 0.5)) - half, STRIP, 2 * half, bottom - STRIP + 4);
    }
  }

  const drag = ({ buttons, offsetX }: PointerEvent): void => {
    if (buttons === 1)
      onChoose(clamp(Math.floor(((offsetX - left) * rounds) / width), 0, rounds - 1));
  };
  canvas.addEventListener("pointerdown", drag);
  canvas.addEventListener("pointermove", drag);
  return { draw, mark };
}
