/** From the rounds that instances took to the seconds that a user waits after an event. */

/** Of `starts` instances, those that ended in agreement took `rounds`. */
export interface Sample {
  starts: number;
  rounds: number[];
}

/** When instances can begin. All but `roundMs` are in rounds. */
export interface Rhythm {
  roundMs: number;
  /** From one chance to begin to the next. An event comes at any moment in between. */
  gap: number;
  /** An instance that takes longer than this has failed. */
  limit: number;
  /** From the start of one that fails to the start of the next. */
  retry: number;
}

/** The seconds within which `share` of events are decided everywhere. Null if none ever is. */
export function waitSeconds(sample: Sample, rhythm: Rhythm, share: number): number | null {
  const { roundMs, gap, limit, retry } = rhythm;
  const counts = new Map<number, number>();
  for (const rounds of sample.rounds)
    if (rounds <= limit) counts.set(rounds, (counts.get(rounds) ?? 0) + 1);
  if (counts.size === 0) return null;
  const failing = 1 - [...counts.values()].reduce((sum, some) => sum + some) / sample.starts;

  /** The share decided within `time` rounds. The first `over` tries have ended by then. */
  const shareBy = (time: number): number => {
    const over = Math.max(0, Math.floor((time - gap - limit) / retry) + 1);
    let total = 1 - failing ** over;
    for (let tries = over; tries * retry < time; tries++)
      for (const [rounds, some] of counts) {
        const early = Math.min(1, Math.max(0, (time - tries * retry - rounds) / gap));
        total += (failing ** tries * early * some) / sample.starts;
      }
    return total;
  };

  let [low, high] = [0, gap + limit];
  while (shareBy(high) < share) high *= 2;
  while ((high - low) * roundMs > 0.1) {
    const middle = (low + high) / 2;
    if (shareBy(middle) < share) low = middle;
    else high = middle;
  }
  return Math.round(high * roundMs) / 1000;
}
