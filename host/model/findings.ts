/** What the checks of both algorithms' conditions have in common. */

/** True or false where the trace settles it, null where unknown rows leave it open. */
export type Finding = boolean | null;

export interface StableWindow {
  from: number;
  to: number;
  root: string[];
}

export function finding(broken: boolean, open: boolean): Finding {
  return broken ? false : open ? null : true;
}
