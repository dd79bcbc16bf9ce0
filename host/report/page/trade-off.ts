/** The plot of waiting time against battery life, with a line for each algorithm. */
import uPlot from "uplot";
import { COLOURS } from "../drawing/colours.js";
import { element } from "../drawing/dom.js";
import { AXIS, lineOf } from "../drawing/plot.js";
import type { TradeOff } from "./data.js";

const TICKS = [0.01, 0.1, 1, 10, 100, 1e3, 1e4].flatMap((power) => [power, 2 * power, 5 * power]);

export function drawTradeOff({ lines, recommended, needs, batteryMah }: TradeOff): void {
  const holder = element("trade-off");
  const paces = [recommended, ...lines.flatMap(({ paces }) => paces)];
  const logarithmic = (values: number[], need = values[0]): uPlot.Scale => ({
    time: false,
    distr: 3,
    range: [Math.min(need, ...values) / 1.3, Math.max(need, ...values) * 1.3],
  });
  const axis = (label: string): uPlot.Axis => ({
    ...AXIS,
    label,
    splits: (_plot, _axis, least, most) => TICKS.filter((tick) => least <= tick && tick <= most),
    filter: (_plot, ticks) => ticks,
  });
  const tables = lines.map(({ paces }): uPlot.AlignedData => {
    const sorted = paces.toSorted((a, b) => a.seconds - b.seconds);
    return [sorted.map(({ seconds }) => seconds), sorted.map(({ days }) => days)];
  });

  function mark(plot: uPlot): void {
    const { ctx: pen, bbox } = plot;
    const at = (value: number, scale: string): number => plot.valToPos(value, scale, true);
    pen.save();
    pen.setLineDash([]);
    pen.strokeStyle = COLOURS.ink;
    pen.lineWidth = devicePixelRatio;
    if (needs.seconds) pen.strokeRect(at(needs.seconds, "x"), bbox.top, 0, bbox.height);
    if (needs.days) pen.strokeRect(bbox.left, at(needs.days, "y"), bbox.width, 0);
    pen.lineWidth *= 2;
    pen.beginPath();
    pen.arc(at(recommended.seconds, "x"), at(recommended.days, "y"), 4 * pen.lineWidth, 0, 7);
    pen.stroke();
    pen.restore();
  }

  function describeNearest(plot: uPlot): void {
    const { left = -1, top = -1 } = plot.cursor;
    const away = ({ seconds, days }: typeof recommended): number =>
      Math.hypot(plot.valToPos(seconds, "x") - left, plot.valToPos(days, "y") - top);
    const nearest = left < 0 ? recommended : paces.toSorted((a, b) => away(a) - away(b))[0];
    element("pace").textContent = nearest.text;
  }

  holder.replaceChildren();
  const options: uPlot.Options = {
    width: holder.clientWidth,
    height: 340,
    scales: {
      x: logarithmic(
        paces.map(({ seconds }) => seconds),
        needs.seconds,
      ),
      y: logarithmic(
        paces.map(({ days }) => days),
        needs.days,
      ),
    },
    axes: [
      axis("seconds to decide, 95 times in 100"),
      axis(`days on ${batteryMah.toLocaleString("en")} mAh`),
    ],
    series: [
      {},
      ...lines.map(({ label }, at) => ({
        ...lineOf(at, at),
        label,
        points: { show: true, dash: [] },
      })),
    ],
    legend: { live: false },
    cursor: { drag: { x: false }, points: { show: false } },
    hooks: { draw: [mark], setCursor: [describeNearest] },
  };
  describeNearest(new uPlot(options, uPlot.join(tables), holder));
}
