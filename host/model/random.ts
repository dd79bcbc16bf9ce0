import { wholeNumber } from "../errors.js";

/** Returns numbers from 0 up to, but not including, 1. */
export type Random = () => number;

export const MAX_SEED = 2 ** 32 - 1;

export function checkSeed(seed = 1): number {
  return wholeNumber("--seed", seed, 0, MAX_SEED);
}

/** A Weyl sequence through a 32-bit mixer. Each pair of seed and stream repeats exactly. */
export function seededRandom(seed: number, stream = 0): Random {
  let state = mix(mix(seed) ^ Math.imul(stream, 0x632be5ab));
  return () => {
    state = (state + 0x9e3779b9) | 0;
    return (mix(state) >>> 0) / 2 ** 32;
  };
}

function mix(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  value = Math.imul(value ^ (value >>> 15), 0x735a2d97);
  return value ^ (value >>> 15);
}

/** A whole number from 0 to `count` - 1. */
export function randomBelow(random: Random, count: number): number {
  return Math.floor(random() * count);
}

/** A whole number from `least` to `most`, both included. */
export function randomBetween(random: Random, least: number, most: number): number {
  return least + randomBelow(random, most - least + 1);
}

/** A draw from the standard normal distribution. */
export function randomNormal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

/** The numbers from 0 to `count` - 1, shuffled. */
export function randomOrder(random: Random, count: number): number[] {
  const order: number[] = [];
  for (let next = 0; next < count; next++) {
    const place = randomBelow(random, next + 1);
    order.push(order[place] ?? next);
    order[place] = next;
  }
  return order;
}

/** From 0 to 1, like a draw, but however many are taken from the first on, they are spread evenly. */
export function goldenShare(index: number): number {
  return (index * 0.6180339887498949) % 1;
}
