/** A network that sleeps numbers its rounds on through the night. A trace has those that were held. */
import type { Network } from "../console/lines.js";

/** How far the trace's numbers go on between two reported rounds with none reported between them. */
export function stepBetween({ wakeRounds }: Network, before: number, round: number): number {
  const meeting = wakeRounds ? round - (round % wakeRounds) : -Infinity;
  if (meeting <= before) return round - before;
  // One unknown round stands for whatever was missed: whole meetings, or the start of this one.
  return round === meeting && meeting - before <= (wakeRounds as number) ? 1 : 2;
}

/** Whether every node that is well sends in a round. With sleep, only a meeting's first is so. */
export function isRollCall({ wakeRounds }: Network, round: number): boolean {
  return !wakeRounds || round % wakeRounds === 0;
}

/** How much longer than usual a node that is well may stay silent. */
export function sleepMs({ wakeRounds = 0, roundMs }: Network): number {
  return wakeRounds * roundMs;
}

/**
 * Whether a round was no meeting: some node stayed up to look for others, and they slept. It says
 * nothing of the links.
 */
export function isVigil(network: Network, round: number, heard: Int32Array): boolean {
  const { wakeRounds, diameter } = network;
  if (!wakeRounds || round % wakeRounds <= diameter) return false;
  return heard.includes(0) && heard.every((set) => (set & (set - 1)) === 0);
}
