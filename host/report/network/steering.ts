/** Moving through time: by the buttons and the slider, the pointer, the wheel and the keys. */
import { element } from "../drawing/dom.js";
import type { Strip } from "./lanes.js";
import { landmarksMs } from "./moment.js";
import type { View } from "./view.js";

const ZOOM = 4;
/** A pointer that moves less than this has clicked. */
const DRAG_PIXELS = 4;

export function steer(view: View, strip: () => Strip): void {
  const { whole, before, after } = {
    whole: (): number => view.history.toMs - view.history.fromMs,
    before: (): number | undefined =>
      landmarksMs(view.history).findLast((atMs) => atMs < view.atMs),
    after: (): number | undefined => landmarksMs(view.history).find((atMs) => atMs > view.atMs),
  };
  const buttons: Record<string, () => void> = {
    "previous-event": () => view.moveTo(before() ?? -Infinity),
    "next-event": () => view.moveTo(after() ?? Infinity),
    "zoom-in": () => view.zoom(ZOOM),
    "zoom-out": () => view.zoom(1 / ZOOM),
    "one-round": () => view.showRound(),
    "all-time": () => view.showAll(),
    now: () => view.moveTo(Infinity),
  };
  for (const [id, act] of Object.entries(buttons)) element(id).addEventListener("click", act);
  const slider = element<HTMLInputElement>("slider");
  slider.addEventListener("input", () =>
    view.moveTo(view.history.fromMs + whole() * slider.valueAsNumber),
  );
  document.addEventListener("click", ({ target }) => {
    const { atMs, node } = (target as Element).closest("button")?.dataset ?? {};
    if (atMs) view.moveTo(Number(atMs));
    if (node) view.choose(Number(node));
  });

  const chart = element("chart");
  const keys: Record<string, () => void> = {
    ArrowLeft: () => view.moveTo(view.atMs - view.spanMs / 50),
    ArrowRight: () => view.moveTo(view.atMs + view.spanMs / 50),
    "+": buttons["zoom-in"],
    "=": buttons["zoom-in"],
    "-": buttons["zoom-out"],
  };
  chart.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  followPointer(chart, view, strip);
}

function followPointer(chart: HTMLElement, view: View, strip: () => Strip): void {
  const timeAt = ({ clientX }: MouseEvent): number => {
    const x = clientX - chart.getBoundingClientRect().left - strip().left;
    return view.fromMs + (x * view.spanMs) / strip().width;
  };
  let grip: { x: number; atMs: number; hasMoved: boolean } | null = null;
  chart.addEventListener("pointerdown", (event) => {
    chart.setPointerCapture(event.pointerId);
    grip = { x: event.clientX, atMs: timeAt(event), hasMoved: false };
  });
  chart.addEventListener("pointermove", (event) => {
    if (!grip) return;
    grip.hasMoved ||= Math.abs(event.clientX - grip.x) > DRAG_PIXELS;
    if (grip.hasMoved) view.pan(grip.atMs - timeAt(event));
  });
  chart.addEventListener("pointerup", (event) => {
    if (grip && !grip.hasMoved) view.moveTo(Math.max(timeAt(event), view.fromMs));
    grip = null;
  });
  chart.addEventListener("pointercancel", () => (grip = null));
  chart.addEventListener("dblclick", (event) => view.zoom(ZOOM, timeAt(event)));
  // A pinch on a touchpad comes as the wheel with Ctrl. The wheel alone scrolls the page.
  const onWheel = (event: WheelEvent): void => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    view.zoom(Math.exp(-event.deltaY / 150), timeAt(event));
  };
  chart.addEventListener("wheel", onWheel, { passive: false });
}
