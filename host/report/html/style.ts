/** What the pages look like, as far as they are alike. */
import { COLOURS } from "../drawing/colours.js";

const { ink, faint, line, root, unknown } = COLOURS;

export const STYLE = `
* { box-sizing: border-box; }
body { margin: 0; background: #f4f5f7; color: ${ink}; font: 15px/1.5 system-ui, sans-serif; }
main { max-width: 1120px; margin: auto; padding: 20px 16px; overflow-wrap: anywhere; }
header, section { background: #fff; border: 1px solid ${line}; border-radius: 8px; padding: 20px 24px; margin-bottom: 16px; }
header { border-top: 5px solid var(--answer); }
.open { --answer: ${faint}; }
.yes { --answer: ${root}; }
.no { --answer: #b34700; }
.badge { background: var(--answer); color: #fff; border-radius: 4px; padding: 2px 9px; white-space: nowrap; }
.kicker .badge { margin-right: 8px; }
h1 { font-size: 28px; line-height: 1.2; margin: 10px 0; }
h2 { font-size: 19px; margin: 0 0 8px; }
h3 { font-size: 15px; margin: 18px 0 4px; }
p { margin: 8px 0; max-width: 60em; }
.kicker, .note, dt, thead th, .legend { color: ${faint}; }
.kicker { margin: 0; }
.warning { background: #fff6dd; border-radius: 4px; padding: 6px 10px; font-size: 14px; }
ul { list-style: none; padding: 0; display: flex; flex-wrap: wrap; }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(400px, 100%), 1fr)); gap: 16px 32px; align-items: start; }
.pair > * { min-width: 0; }
figure { margin: 0; }
figcaption { font-size: 14px; min-height: 3em; }
canvas { display: block; width: 100%; }
dl { display: grid; grid-template-columns: minmax(8em, auto) 1fr; gap: 5px 16px; margin: 0; font-size: 14px; }
dd { margin: 0; }
.scroll { overflow: auto; }
code { white-space: nowrap; }
table { border-collapse: collapse; width: 100%; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: 4px 12px 4px 4px; border-bottom: 1px solid ${line}; white-space: nowrap; font-weight: 400; }
.chosen { background: #e3f0fa; }
.chosen td, tbody th { font-weight: 600; }
.legend { gap: 2px 18px; margin: 8px 0; font-size: 13px; }
.legend i { display: inline-block; width: 12px; height: 12px; margin-right: 6px; vertical-align: -1px; }
.dot { border-radius: 50%; }
.unknown { background: ${unknown}; }
.controls { display: flex; flex-wrap: wrap; gap: 8px; align-items: center; }
button, select, input[type="number"] { font: inherit; font-size: 14px; color: inherit; background: #fff; border: 1px solid #8a929c; border-radius: 5px; padding: 4px 10px; }
button { cursor: pointer; }
button[aria-disabled="true"] { opacity: 0.45; cursor: default; }
summary { cursor: pointer; }
:focus-visible { outline: 2px solid ${ink}; outline-offset: 2px; }
.uplot { font-family: inherit; }
[hidden] { display: none !important; }
@media (max-width: 600px) { header, section { padding: 14px; } h1 { font-size: 22px; } }
@media print { body { background: none; } .controls, input[type="range"] { display: none; } * { print-color-adjust: exact; } }
`;
