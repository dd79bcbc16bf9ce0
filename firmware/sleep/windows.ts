/** The stretches of a round in which the radio must be on, to hear some nodes only. */
import type { NodeSettings } from "../settings.js";
import { goesBackwards } from "../tdma/frame.js";

/** Times count from the start of the round, so that setting the board's clock moves them too. */
export interface Windows {
  /** The window that is open, or next to open. After the round's last, both are `Infinity`. */
  opensMs: number;
  closesMs: number;
  /** Goes to a round's first window, for nodes that may be so much early or late. */
  beginRound(round: number, nodes: number, marginMs: number): void;
  next(): void;
}

const enum Ms {
  /** No board turns its radio off sooner than this after the timer is due. */
  ToClose = 1,
}

export function createWindows(settings: NodeSettings): Windows {
  const { nodeCount, slotMs, openMs } = settings;
  const slotCount = nodeCount * settings.repeats;
  const messageMs = (settings.burstsPerMessage - 1) * settings.frameMs + settings.sendMs;
  /** The slots of `listedNodes` in a round that goes forwards. They seldom change, so the list is kept. */
  const slots = new Uint8Array(slotCount);
  let listedNodes = 0;
  let listedCount = 0;
  // Of the round.
  let isBackwards = 0;
  let marginMs = 0;
  /** How many of the slots are left that no window covers, and when the frame of the first comes. */
  let left = 0;
  let arrivesMs = 0;

  function list(nodes: number): void {
    listedNodes = nodes;
    listedCount = 0;
    for (let slot = 0; slot < slotCount; slot++)
      if (nodes & (1 << (slot % nodeCount))) slots[listedCount++] = slot;
  }

  function findNextFrame(): void {
    if (left) {
      const slot = isBackwards ? slotCount - 1 - slots[left - 1] : slots[listedCount - left];
      arrivesMs = settings.guardMs + settings.latencyMs + slot * slotMs;
      left--;
    } else arrivesMs = Infinity;
  }

  /** A gap that is too short to be worth two timers is listened through. */
  function next(): void {
    windows.opensMs = arrivesMs - marginMs - openMs;
    do {
      windows.closesMs = arrivesMs + marginMs + (messageMs - Ms.ToClose);
      findNextFrame();
    } while (arrivesMs - marginMs - 3 * openMs < windows.closesMs);
  }

  const windows: Windows = {
    opensMs: 0,
    closesMs: 0,
    beginRound(round, nodes, itsMarginMs) {
      if (nodes !== listedNodes) list(nodes);
      isBackwards = goesBackwards(round);
      marginMs = itsMarginMs;
      left = listedCount;
      findNextFrame();
      next();
    },
    next,
  };
  return windows;
}
