import { COLOURS, ramp } from "../page/colours.js";

const { ink, faint, line, root, stable, unrooted, unknown } = COLOURS;

export const STYLE = `
* { box-sizing: border-box; }
body { margin: 0; background: #f4f5f7; color: ${ink}; font: 15px/1.5 system-ui, sans-serif; }
main { max-width: 1120px; margin: auto; padding: 20px 16px; overflow-wrap: anywhere; }
header, section { background: #fff; border: 1px solid ${line}; border-radius: 8px; padding: 20px 24px; margin-bottom: 16px; }
header { --answer: ${faint}; border-top: 5px solid var(--answer); }
header.yes { --answer: ${root}; }
header.no { --answer: #b34700; }
h1 { font-size: 28px; line-height: 1.2; margin: 10px 0; }
h2 { font-size: 19px; margin: 0 0 8px; }
h3 { font-size: 15px; margin: 18px 0 4px; }
p { margin: 8px 0; max-width: 60em; }
.kicker, .note, dt, thead th, .legend { color: ${faint}; }
.kicker { margin: 0; }
.kicker b { background: var(--answer); color: #fff; border-radius: 4px; padding: 2px 9px; margin-right: 8px; }
.warning { background: #fff6dd; border-radius: 4px; padding: 6px 10px; font-size: 14px; }
ul { list-style: none; padding: 0; display: flex; flex-wrap: wrap; }
.figures { gap: 8px 24px; margin: 16px 0 0; padding-top: 14px; border-top: 1px solid ${line}; color: ${faint}; font-size: 14px; }
.figures b { display: block; font-size: 24px; line-height: 1.2; color: ${ink}; }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(400px, 100%), 1fr)); gap: 16px 32px; align-items: start; }
.pair > * { min-width: 0; }
figure { margin: 0; }
figcaption { font-size: 14px; min-height: 3em; }
canvas { display: block; width: 100%; }
#heat, #timeline { cursor: crosshair; }
dl { display: grid; grid-template-columns: minmax(8em, auto) 1fr; gap: 5px 16px; margin: 0; font-size: 14px; }
dd { margin: 0; }
.scroll { overflow: auto; }
.tall { max-height: 480px; }
.tall thead th { position: sticky; top: 0; background: #fff; }
pre { font-size: 13px; margin: 0; white-space: pre-wrap; }
code { white-space: nowrap; }
table { border-collapse: collapse; width: 100%; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: 4px 12px 4px 4px; border-bottom: 1px solid ${line}; white-space: nowrap; font-weight: 400; }
#links th { white-space: normal; overflow-wrap: normal; vertical-align: bottom; }
#nodes td:nth-child(3) { white-space: normal; min-width: 9em; }
.chosen { background: #e3f0fa; }
.chosen td, tbody th { font-weight: 600; }
.legend { gap: 2px 18px; margin: 8px 0; font-size: 13px; }
.legend i { display: inline-block; width: 12px; height: 12px; margin-right: 6px; vertical-align: -1px; }
.legend .ramp { width: 70px; background: linear-gradient(90deg, ${[0, 0.25, 0.5, 0.75, 1].map(ramp)}); }
.legend .both, .legend .one { width: 20px; height: 2px; vertical-align: 4px; background: ${unknown}; }
.legend .one { background: ${ink}; }
.dot { border-radius: 50%; }
.never { border: 1px solid ${unknown}; }
.root, .decided { background: ${root}; color: #fff; }
.stable { background: ${stable}; }
.unrooted, .dissent { background: ${unrooted}; color: #000; }
.unknown { background: ${unknown}; }
.locked { background: #cfe6f7; }
.unlocked { background: repeating-linear-gradient(135deg, #fbe7b5 0 4px, #fff 4px 7px); }
.lanes td, .lanes th { border: 0; padding-block: 1px; }
.lane { width: 100%; min-width: 300px; }
.lane div { display: flex; justify-content: space-between; }
td.lane span { flex-basis: 0; overflow: hidden; height: 21px; text-align: center; font-size: 13px; line-height: 21px; box-shadow: inset -1px 0 #fff; }
#slider { display: block; accent-color: ${ink}; margin: 2px 0 8px; }
.controls { display: flex; flex-wrap: wrap; gap: 8px; align-items: center; }
button, #round { font: inherit; font-size: 14px; color: inherit; background: #fff; border: 1px solid #8a929c; border-radius: 5px; padding: 4px 10px; }
button { cursor: pointer; }
button[aria-disabled="true"] { opacity: 0.45; cursor: default; }
#round { width: 8em; }
#summary { font-weight: 600; margin-top: 12px; max-width: none; }
summary { cursor: pointer; }
#plan dl { grid-template-columns: auto 1fr; margin: 12px 0; }
#plan td:first-child { white-space: normal; min-width: 6em; }
#trade-off > svg { display: block; width: 100%; max-width: 760px; }
:focus-visible { outline: 2px solid ${ink}; outline-offset: 2px; }
@media (max-width: 600px) { header, section { padding: 14px; } h1 { font-size: 22px; } }
@media print { body { background: none; } .controls, #slider { display: none; } * { print-color-adjust: exact; } }
`;
