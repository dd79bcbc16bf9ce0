/** The commands that this node has been asked for, until each has taken effect or never will. */
import { Command } from "./layout.js";
import type { Replica } from "./replica.js";

export type Done = (tookEffect: boolean) => void;

interface Request {
  command: number;
  /** Until it expires. One that has been replaced has none. */
  leftRounds: number;
  done?: Done;
}

export interface Requests {
  add(command: number, done?: Done): void;
  /** So many rounds have gone by. */
  age(rounds: number): void;
  /** Offers the oldest, if there is one. The replica must be free to. */
  offerNext(): void;
  /** The replica has a new record, which has answered any offer. */
  settle(tookEffect: boolean): void;
  /** Drops the one that has been offered, with no answer, since none is certain. */
  abandon(): void;
}

export function createRequests(settings: { expiryRounds: number }, replica: Replica): Requests {
  /** Oldest first, with at most one for each field and seat besides one that has been offered. */
  const requests: Request[] = [];
  /** Whether the first has been offered. Only the next record can then answer it. */
  let isOffered = false;

  function answer(place: number, tookEffect: boolean): void {
    // Read first: Espruino throws on an undefined field of an object that nothing else holds.
    const { done } = requests[place];
    requests.splice(place, 1);
    if (done) done(tookEffect);
  }

  function age(rounds: number): void {
    for (let place = 0; place < requests.length; place++) requests[place].leftRounds -= rounds;
    for (let place = +isOffered; place < requests.length;)
      if (requests[place].leftRounds > 0) place++;
      else answer(place, false);
  }

  return {
    add(command, done) {
      requests.forEach((earlier) => {
        const isSameTarget = earlier.command >> Command.TargetAt === command >> Command.TargetAt;
        if (isSameTarget) earlier.leftRounds = 0;
      });
      requests.push({ command, leftRounds: settings.expiryRounds, done });
      age(0);
    },
    age,
    offerNext() {
      // It counts as offered while it is being written, in case that is cut short.
      isOffered = requests.length > 0;
      if (isOffered) isOffered = replica.offer(requests[0].command);
    },
    settle(tookEffect) {
      const isDone = isOffered && tookEffect;
      isOffered = false;
      if (isDone) answer(0, true);
    },
    abandon() {
      if (isOffered) requests.shift();
      isOffered = false;
    },
  };
}
