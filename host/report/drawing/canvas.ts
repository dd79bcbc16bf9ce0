import { printable } from "../../words.js";
import { COLOURS } from "./colours.js";

export type Pen = CanvasRenderingContext2D;

const MOST_LABEL_CHARACTERS = 14;
export const FONT = "12px system-ui, sans-serif";

/** Clears a canvas and makes it this high. Its pen draws in CSS pixels, sharp on any screen. */
export function freshPen(canvas: HTMLCanvasElement, height: number): Pen {
  canvas.style.height = `${height}px`;
  canvas.width = Math.max(Math.round(canvas.clientWidth * devicePixelRatio), 1);
  canvas.height = Math.round(height * devicePixelRatio);
  const pen = canvas.getContext("2d") as Pen;
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = FONT;
  pen.textBaseline = "middle";
  return pen;
}

/** Keeps what is drawn now. The function returned puts it back, for a cursor to move over it. */
export function snapshot(pen: Pen): () => void {
  const { width, height } = pen.canvas;
  const copy = Object.assign(document.createElement("canvas"), { width, height });
  copy.getContext("2d")?.drawImage(pen.canvas, 0, 0);
  return () => {
    pen.save();
    pen.resetTransform();
    pen.clearRect(0, 0, width, height);
    pen.drawImage(copy, 0, 0);
    pen.restore();
  };
}

/** Long names, such as addresses, tend to differ at the end. */
export function shorten(name: string): string {
  const characters = [...printable(name)];
  return characters.length > MOST_LABEL_CHARACTERS
    ? `…${characters.slice(1 - MOST_LABEL_CHARACTERS).join("")}`
    : name;
}

export function labelWidth(names: string[]): number {
  const pen = document.createElement("canvas").getContext("2d") as Pen;
  pen.font = FONT;
  return Math.ceil(Math.max(...names.map((name) => pen.measureText(shorten(name)).width)));
}

export function write(
  pen: Pen,
  text: string,
  [x, y]: number[],
  align: CanvasTextAlign,
  { colour = COLOURS.faint, turn = 0 } = {},
): void {
  pen.save();
  pen.translate(x, y);
  pen.rotate(turn);
  pen.textAlign = align;
  pen.fillStyle = colour;
  pen.fillText(text, 0, 0);
  pen.restore();
}

/** Whether there is room for the label of this node, where nodes are `pitch` pixels apart. */
export function isLabelled(node: number, pitch: number): boolean {
  return node % Math.ceil(12 / pitch) === 0;
}

export function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}
