import { COLOURS, LANE_COLOURS, LINK_GRADES } from "../drawing/colours.js";

const { ink, faint, line, root, unrooted } = COLOURS;
const { up, awake, down, absentText, told } = LANE_COLOURS;
const [weak, fair, good] = LINK_GRADES.map(
  ({ colour, width, dashed }) =>
    `width: 22px; height: 0; vertical-align: 3px; border-top: ${Math.ceil(width)}px ${dashed ? "dashed" : "solid"} ${colour};`,
);

export const NETWORK_STYLE = `
main { max-width: 1240px; display: grid; grid-template-columns: minmax(0, 8fr) minmax(0, 5fr); gap: 12px; padding-block: 12px; }
header, section { margin: 0; padding: 14px 20px; }
header, #when, #who { grid-column: 1 / -1; }
h1 { font-size: 22px; margin: 0; }
h2 { font-size: 16px; margin-bottom: 4px; }
h3 { font-size: 14px; }
h2 small { font-size: 13px; font-weight: 400; color: ${faint}; margin-left: 6px; }
.note { font-size: 13px; margin: 4px 0 0; max-width: none; }
#about { font-size: 14px; }
#waiting { text-align: center; margin: 40px; font-size: 15px; }
#offline { position: sticky; top: 0; z-index: 2; max-width: none; margin: 0; padding: 10px 16px; text-align: center; background: #b34700; color: #fff; }
#offline:not([hidden]) ~ #network { opacity: 0.55; }
.heading { display: flex; flex-wrap: wrap; gap: 4px 14px; align-items: center; }
.badge { font-size: 14px; }
.problems { display: block; margin: 0; font-size: 14px; }
.problems li { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 0 20px; margin-top: 6px; padding: 5px 10px; border-left: 3px solid ${line}; background: #f7f8f9; }
.problems li > :first-child { flex: 1 1 24em; }
.problems .now { border-color: ${unrooted}; background: #fdf1e8; }
.problems b { font-weight: 600; }
.when, #others summary { color: ${faint}; font-size: 13px; }
#others { margin-top: 6px; }
button.time, button.node { border: 0; border-radius: 3px; padding: 0; background: none; font-size: inherit; white-space: nowrap; }
button.time { color: ${root}; font-variant-numeric: tabular-nums; }
button.time:hover, button.node:hover { text-decoration: underline; }
button.node { font-weight: inherit; padding: 0 4px; }
button.node i { display: inline-block; width: 18px; height: 0; margin-right: 6px; vertical-align: 3px; }
button[aria-pressed="true"] { background: ${awake}; }
.live #when { order: 1; }
#where, #shared { display: flex; flex-direction: column; }
.middle { flex: 1; display: flex; align-items: center; }
#map { cursor: pointer; }
#where .legend { margin: 4px 0 0; }
#heard { min-height: 1.5em; }
#state { border: 0; margin: 0; padding: 0; min-width: 0; }
.field { display: grid; grid-template-columns: minmax(0, 1fr) minmax(0, 1fr); gap: 0 10px; align-items: center; padding: 4px 0; border-bottom: 1px solid ${line}; }
.live .field { grid-template-columns: minmax(0, 1fr) minmax(0, 1fr) 9.5em; min-height: 42px; }
.field > span:first-child { color: ${faint}; }
.field output { font-size: 17px; font-weight: 600; }
.field .controls { justify-content: flex-end; flex-wrap: nowrap; gap: 4px; }
.field select, .field input[type="number"] { width: 100%; min-width: 0; }
.field button { flex: none; }
.field small { grid-column: 1 / -1; color: ${faint}; }
.field .failed { color: ${absentText}; }
[role="switch"] { appearance: none; width: 42px; height: 24px; margin: 0; border-radius: 12px; cursor: pointer; background: radial-gradient(circle, #fff 8.5px, transparent 9.5px) 0 / 24px no-repeat #8a929c; }
[role="switch"]:checked { background-color: ${root}; background-position: 100%; }
#state:disabled .controls { opacity: 0.45; }
.decision { font-size: 28px; font-weight: 600; line-height: 1.2; }
#shared h3 { margin-top: 14px; }
#stories { display: grid; grid-template-columns: auto minmax(0, 1fr); gap: 3px 12px; align-content: start; align-items: baseline; margin: 0; flex: 1 0 130px; min-height: 0; contain: size; overflow-y: auto; font-size: 13px; }
#stories li { display: contents; }
#stories .time { text-align: right; }
#stories small { color: ${faint}; font-size: inherit; margin-left: 4px; }
#stories small::before { content: "· "; }
.story-fault { color: ${absentText}; }
#chart { touch-action: pan-y; user-select: none; }
#chart .legend { margin: 0 0 6px; }
.sheet { position: relative; cursor: crosshair; overflow: hidden; }
#cursor { position: absolute; top: 16px; bottom: 0; width: 2px; margin-left: -1px; background: ${ink}; }
#plots h3 { margin: 10px 0 0 var(--left); font-size: 13px; }
#plot-key { gap: 2px 10px; margin: 4px 0 0; color: ${ink}; }
#round { color: ${ink}; }
.legend .good { ${good} }
.legend .fair { ${fair} }
.legend .weak { ${weak} }
.awake { background: ${awake}; }
.asleep { background: ${up}; box-shadow: inset 0 0 0 1px ${line}; }
.away { background: ${down}; }
.press { background: ${ink}; clip-path: polygon(0 0, 100% 0, 50% 100%); }
.told { background: ${told}; clip-path: polygon(50% 0, 92% 50%, 50% 100%, 8% 50%); }
.report { background: ${faint}; clip-path: inset(4px 5px 1px 5px); }
.in-root { background: ${root}; }
.unrooted { background: ${unrooted}; }
.sent { background: ${ink}; }
.heard { background: ${root}; clip-path: inset(3px 0); }
.missed { background: ${unrooted}; clip-path: inset(5px 0); }
.quorum li:has(.paper), .live li:has(.run-only), .run li:has(.live-only), .run #now, #chart:not(.slots) li:has(.slot) { display: none; }
#nodes tbody tr:last-child > * { border: 0; }
#nodes tbody th { padding-left: 0; }
.is-down td, .is-silent td, .is-unknown td { color: ${faint}; }
.is-down td:nth-child(2), .is-silent td:nth-child(2) { color: ${absentText}; font-weight: 600; }
nav { position: sticky; bottom: 0; background: #fff; border-top: 1px solid ${line}; box-shadow: 0 -2px 8px #0001; }
nav > div { max-width: 1240px; margin: auto; padding: 8px 16px; display: flex; flex-wrap: wrap; gap: 6px 14px; align-items: center; }
#moment { font-weight: 600; font-variant-numeric: tabular-nums; min-width: 8.5em; }
#slider { flex: 1; min-width: 100px; margin: 0; accent-color: ${ink}; }
nav .controls { gap: 4px; flex-wrap: nowrap; }
nav button { min-width: 34px; white-space: nowrap; }
@media (max-width: 760px) {
  main { grid-template-columns: minmax(0, 1fr); padding: 8px; gap: 8px; }
  header, section { padding: 12px; }
  .live header, .live #shared { order: -1; }
  .hint { display: none; }
  nav .controls { width: 100%; }
  nav button { flex: auto; padding: 7px 6px; }
}
@media print { nav { position: static; } }
`;
