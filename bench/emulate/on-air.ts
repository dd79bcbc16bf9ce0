/** What the air shows of a network. No board is asked, so none is disturbed. */
import {
  Frame,
  indexOf,
  isAlert,
  referenceOf,
  senderOf,
  slotDueMs,
  versionOf,
} from "../../firmware/tdma/frame.js";
import { channelOf } from "../../firmware/tdma/hopping.js";
import { upperMedian } from "../../host/model/percentile.js";
import { channelsOf } from "../../host/project/tuning.js";
import type { News } from "./renode.js";
import type { Site } from "./site.js";

/** A node's first frame in a round. */
export interface Slot {
  board: number;
  reference: number;
  round: number;
  /** When the round began for that node, in true time, plus its delay in sending. */
  startMs: number;
}

/** In an advertisement: its header, address, flags, and the head of the manufacturer's data. */
const BLE_FRAME_AT = 2 + 6 + 3 + 4;
/** An advertisement goes out on this channel first. */
const BLE_FIRST_CHANNEL = "2";
const BLE_SCAN_RESPONSE = 4;

function firstFramesIn(news: News[], { settings, config }: Site): (Slot & { copy: number })[] {
  return news.flatMap(({ atMs, board, kind, detail: [channel, hex] }) => {
    if (kind !== config.radio || (kind === "ble" && channel !== BLE_FIRST_CHANNEL)) return [];
    const frame = Buffer.from(hex, "hex").subarray(kind === "ble" ? BLE_FRAME_AT : 0);
    if (frame.length < 24 || frame[Frame.NetworkAt] !== settings.networkId) return [];
    const [header, round] = [frame.readInt32LE(0), frame.readInt32LE(4)];
    const isFirst =
      versionOf(header) === Frame.Version && indexOf(header, settings) === 0 && !isAlert(header);
    if (!isFirst || senderOf(header) !== board) return [];
    const place = kind === "ble" ? 0 : channelsOf(config).indexOf(Number(channel));
    const copy =
      (place + settings.channelCount - channelOf(round, settings)) % settings.channelCount;
    const startMs = atMs - slotDueMs(board, round, settings);
    return { board, reference: referenceOf(header), round, startMs, copy };
  });
}

export function slotsIn(news: News[], site: Site): Slot[] {
  return firstFramesIn(news, site).filter(({ copy }) => copy === 0);
}

/** For each copy on another channel: how much later it left than a receiver takes it to have. */
export function copyErrorsMs(news: News[], site: Site): number[] {
  const frames = firstFramesIn(news, site);
  return frames.flatMap(({ board, round, startMs, copy }) => {
    const original = frames.find((its) => its.board === board && its.round === round && !its.copy);
    return copy && original ? startMs - original.startMs - copy * site.settings.copyMs : [];
  });
}

/** In each round in which both sent: how much later the round began for `board` than for `other`. */
export function lagsMs(slots: Slot[], board: number, other: number): number[] {
  const others = new Map(slots.filter((its) => its.board === other).map((its) => [its.round, its]));
  return slots.flatMap((slot) => {
    const its = others.get(slot.round);
    return slot.board === board && its ? slot.startMs - its.startMs : [];
  });
}

/**
 * Of the slots between the first round and the last, those that were silent, or whose frame was
 * nearer to another slot than to its own.
 */
export function countSlots(slots: Slot[], site: Site): { all: number; missed: number } {
  const rounds = slots.map(({ round }) => round);
  const [first, last] = [Math.min(...rounds) + 1, Math.max(...rounds) - 1];
  const kept = slots.filter(({ round, startMs }) => {
    const starts = slots.filter((its) => its.round === round).map((its) => its.startMs);
    const offMs = Math.abs(startMs - upperMedian(starts));
    return round >= first && round <= last && offMs < site.settings.slotMs / 2;
  });
  const all = (last - first + 1) * site.boards.length;
  return { all, missed: all - new Set(kept.map(({ board, round }) => `${board} ${round}`)).size };
}

/** A board's answers to a phone that asks for its services, in hexadecimal. */
export function servicesIn(news: News[], board: number): string[] {
  const pdus = news
    .filter((one) => one.kind === "ble" && one.board === board)
    .map((one) => one.detail[1]);
  return pdus.filter((pdu) => (Buffer.from(pdu, "hex")[0] & 15) === BLE_SCAN_RESPONSE);
}
