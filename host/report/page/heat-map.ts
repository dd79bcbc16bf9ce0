/** Every link's delivery ratio: a row for each sender, a column for each receiver. */
import { deliveryRatio, describeLink, pairs, type Link } from "../../model/links.js";
import { count, percent } from "../../words.js";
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
import { COLOURS, ramp } from "../drawing/colours.js";
import { element } from "../drawing/dom.js";
import type { Site } from "./site.js";

const STEPS: Record<string, number[]> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
};

/** Returns the function that draws it at the page's present width. */
export function createHeatMap({ counts, nodes }: Site): () => void {
  const canvas = element<HTMLCanvasElement>("heat");
  const caption = element("link");
  const labels = labelWidth(nodes);
  const left = labels + 26;
  let [top, cell] = [0, 0];
  let chosen: number[] | null = null;
  let pen: Pen;
  let restore: () => void;

  function draw(): void {
    cell = Math.min(Math.max(canvas.clientWidth - left - 2, 50) / nodes.length, 60);
    const upright = labels + 4 < cell;
    top = upright ? 40 : left;
    const size = cell * nodes.length;
    pen = freshPen(canvas, top + size + 2);
    write(pen, "receiver", [left + size / 2, 7], "center");
    write(pen, "sender", [7, top + size / 2], "center", { turn: -Math.PI / 2 });
    nodes.map(shorten).forEach((name, node) => {
      if (!isLabelled(node, cell)) return;
      const [middle, colour] = [(node + 0.5) * cell, COLOURS.ink];
      write(pen, name, [left - 6, top + middle], "right", { colour });
      if (upright) write(pen, name, [left + middle, top - 11], "center", { colour });
      else write(pen, name, [left + middle, top - 6], "left", { colour, turn: -Math.PI / 2 });
    });
    for (const [src, dst] of pairs(nodes.length)) drawCell(src, dst);
    pen.strokeStyle = COLOURS.line;
    pen.strokeRect(left, top, size, size);
    pen.stroke(new Path2D(`M${left} ${top}l${size} ${size}`));
    restore = snapshot(pen);
    if (chosen) choose(chosen[0], chosen[1]);
  }

  function drawCell(src: number, dst: number): void {
    const ratio = deliveryRatio(counts, src, dst);
    const [x, y, gap] = [left + dst * cell, top + src * cell, cell > 8 ? 0.5 : 0];
    pen.fillStyle = ratio === null ? COLOURS.unknown : ramp(ratio);
    if (ratio !== 0) pen.fillRect(x + gap, y + gap, cell - 2 * gap, cell - 2 * gap);
    if (cell < 38 || ratio === null) return;
    const colour = ratio > 0.72 ? "#fff" : "#000";
    write(pen, percent(ratio), [x + cell / 2, y + cell / 2], "center", { colour });
  }

  function choose(row: number, column: number): void {
    const [src, dst] = (chosen = [row, column].map((at) => clamp(at, 0, nodes.length - 1)));
    restore();
    pen.strokeStyle = COLOURS.unrooted;
    pen.lineWidth = 2;
    pen.strokeRect(left + dst * cell, top + src * cell, cell, cell);
    caption.textContent =
      src === dst
        ? `${nodes[src]} always hears itself.`
        : inWords(describeLink(counts, nodes, src, dst));
  }

  caption.textContent = "Point at a link, or use the arrow keys, for its bursts and its way back.";
  const point = ({ offsetX, offsetY }: PointerEvent): void =>
    choose(Math.floor((offsetY - top) / cell), Math.floor((offsetX - left) / cell));
  canvas.addEventListener("pointermove", point);
  canvas.addEventListener("pointerdown", point);
  canvas.addEventListener("focus", () => chosen ?? choose(0, 1));
  canvas.addEventListener("keydown", (event) => {
    const step = STEPS[event.key];
    if (!step || !chosen) return;
    event.preventDefault();
    choose(chosen[0] + step[0], chosen[1] + step[1]);
  });
  return draw;
}

function inWords({ src, dst, ratio, rounds, reverseRatio, bursts, longestBurst }: Link): string {
  if (ratio === null) return `${src} → ${dst} was never measured.`;
  const back = reverseRatio === null ? "" : `, and ${percent(reverseRatio)} the way back`;
  const loss =
    bursts > 0
      ? ` ${count(bursts, "burst")} of loss, the longest of ${count(longestBurst, "round")}.`
      : "";
  return `${src} → ${dst}: ${percent(ratio)} of ${count(rounds, "round")} delivered${back}.${loss}`;
}
