import { COLOURS, ramp } from "../drawing/colours.js";

const { ink, faint, line, root, stable, unrooted, unknown } = COLOURS;

export const REPORT_STYLE = `
.figures { gap: 8px 24px; margin: 16px 0 0; padding-top: 14px; border-top: 1px solid ${line}; color: ${faint}; font-size: 14px; }
.figures b { display: block; font-size: 24px; line-height: 1.2; color: ${ink}; }
#heat, #timeline { cursor: crosshair; }
.tall { max-height: 480px; }
.tall thead th { position: sticky; top: 0; background: #fff; }
#links th { white-space: normal; overflow-wrap: normal; vertical-align: bottom; }
#nodes td:nth-child(3) { white-space: normal; min-width: 9em; }
.legend .ramp { width: 70px; background: linear-gradient(90deg, ${[0, 0.25, 0.5, 0.75, 1].map(ramp)}); }
.legend .both, .legend .one { width: 20px; height: 2px; vertical-align: 4px; background: ${unknown}; }
.legend .one { background: ${ink}; }
.never { border: 1px solid ${unknown}; }
.root, .decided { background: ${root}; color: #fff; }
.stable { background: ${stable}; }
.unrooted, .dissent { background: ${unrooted}; color: #000; }
.locked { background: #cfe6f7; }
.unlocked { background: repeating-linear-gradient(135deg, #fbe7b5 0 4px, #fff 4px 7px); }
.lanes td, .lanes th { border: 0; padding-block: 1px; }
.lane { width: 100%; min-width: 300px; }
.lane div { display: flex; justify-content: space-between; }
td.lane span { flex-basis: 0; overflow: hidden; height: 21px; text-align: center; font-size: 13px; line-height: 21px; box-shadow: inset -1px 0 #fff; }
#slider { display: block; accent-color: ${ink}; margin: 2px 0 8px; }
#round { width: 8em; }
#summary { font-weight: 600; margin-top: 12px; max-width: none; }
#plan dl { grid-template-columns: auto 1fr; margin: 12px 0; }
#plan td:first-child { white-space: normal; min-width: 6em; }
#trade-off { max-width: 760px; overflow: hidden; }
.conditions { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(260px, 100%), 1fr)); gap: 12px; margin: 8px 0 12px; font-size: 14px; }
.conditions li { border: 1px solid ${line}; border-radius: 6px; padding: 12px 14px 6px; }
.conditions h4 { display: flex; justify-content: space-between; align-items: center; margin: 0; }
.conditions .badge { font-size: 13px; }
.witness { border-left: 3px solid ${line}; padding-left: 8px; font-size: 13px; }
#model dl { grid-template-columns: auto 1fr; column-gap: 8px; }
@media (max-width: 600px) { dl { display: block; } dd { margin-bottom: 6px; } }
`;
