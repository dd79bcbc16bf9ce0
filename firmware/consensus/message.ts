/**
 * Algorithm 1's message. The sender's own newest state travels in single fields, because nobody
 * else can know a state of that round yet. Older rounds travel as rows with a place for every node:
 *
 *     row of age 2 … row of age D   heard[n], steady, proposal[n]
 *     row of age D+1                heard[n]
 *     heard, values[3], ages[3], flags
 *
 * An age counts back from the round in which the message is sent. What is not known is zero.
 */
import { historyWindow } from "./consensus.js";
import type { ConsensusSettings, NodeSets, UnsignedArray } from "./consensus.js";
import { alignUp, nodeSetBytes, nodeSetView, unsignedView } from "./packing.js";

/** Places in `values`. */
export const enum ValueOf {
  Proposal,
  /** The value of the latest locked state that the sender knows. */
  LatestLock,
  Decision,
}

/** Places in `ages`. These three stand in for the whole history window. */
export const enum AgeOf {
  LatestUnlocked,
  LatestLock,
  /** The latest locked state on a value other than the latest lock's. */
  OtherLock,
}

export const enum Flag {
  Steady = 1,
  Decided = 2,
  Locked = 4,
}

/** Sizes and offsets, all in bytes. */
export interface Layout {
  setBytes: number;
  ageBytes: number;
  /** Where a row's proposals begin. */
  proposalsAt: number;
  rowBytes: number;
  /** All the rows of a message together. */
  rowsBytes: number;
  heardAt: number;
  valuesAt: number;
  agesAt: number;
  messageBytes: number;
}

export function messageLayout(settings: ConsensusSettings): Layout {
  const { nodeCount, valueBytes, diameter } = settings;
  const setBytes = nodeSetBytes(nodeCount);
  // Ages stop at W+1, which means "not in the window".
  const ageBytes = historyWindow(settings.bound, diameter) < 255 ? 1 : 2;
  const proposalsAt = alignUp((nodeCount + 1) * setBytes, valueBytes);
  const rowBytes = alignUp(proposalsAt + nodeCount * valueBytes, setBytes);
  const rowsBytes = (diameter - 1) * rowBytes + nodeCount * setBytes;
  const valuesAt = alignUp(rowsBytes + setBytes, valueBytes);
  const agesAt = alignUp(valuesAt + 3 * valueBytes, ageBytes);
  return {
    setBytes,
    ageBytes,
    proposalsAt,
    rowBytes,
    rowsBytes,
    heardAt: rowsBytes,
    valuesAt,
    agesAt,
    messageBytes: agesAt + 3 * ageBytes + 1,
  };
}

/** A message's fields. The flags are its last byte. */
export interface MessageViews {
  bytes: Uint8Array;
  heard: NodeSets;
  values: UnsignedArray;
  ages: UnsignedArray;
}

export function messageViews(buffer: ArrayBuffer, settings: ConsensusSettings): MessageViews {
  const layout = messageLayout(settings);
  return {
    bytes: new Uint8Array(buffer, 0, layout.messageBytes),
    heard: nodeSetView(buffer, layout.heardAt, 1, layout.setBytes),
    values: unsignedView(buffer, layout.valuesAt, 3, settings.valueBytes),
    ages: unsignedView(buffer, layout.agesAt, 3, layout.ageBytes),
  };
}
