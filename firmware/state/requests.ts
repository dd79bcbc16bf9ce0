/** The commands that this node has been asked for, until each has taken effect or never will. */
import { Command, Outcome } from "./layout.js";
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
  /** The replica has a new record. */
  settle(): void;
  /** Drops the one that has been offered, with no answer, since none is certain. */
  abandon(): void;
}

export function createRequests(settings: { expiryRounds: number }, replica: Replica): Requests {
  /** Oldest first, with at most one for each field and seat. */
  let waiting: Request[] = [];
  let offered: Request | undefined;

  function answer(request: Request, tookEffect: boolean): void {
    if (request.done) request.done(tookEffect);
  }

  function dropExpired(): void {
    const expired = waiting.filter((request) => request.leftRounds <= 0);
    waiting = waiting.filter((request) => request.leftRounds > 0);
    expired.forEach((request) => answer(request, false));
  }

  function forEachRequest(visit: (request: Request) => void): void {
    waiting.forEach(visit);
    if (offered) visit(offered);
  }

  return {
    add(command, done) {
      forEachRequest((request) => {
        if (!((request.command ^ command) >> Command.TargetAt)) request.leftRounds = 0;
      });
      waiting.push({ command, leftRounds: settings.expiryRounds, done });
      dropExpired();
    },
    age(rounds) {
      if (!offered && !waiting.length) return;
      forEachRequest((request) => (request.leftRounds -= rounds));
      dropExpired();
    },
    offerNext() {
      if (!waiting.length) return;
      offered = waiting.shift() as Request;
      if (replica.offer(offered.command)) return;
      waiting.unshift(offered);
      offered = undefined;
    },
    settle() {
      const request = offered;
      offered = undefined;
      if (!request) return;
      if (replica.outcome() === Outcome.TookEffect) return answer(request, true);
      waiting.unshift(request);
      dropExpired();
    },
    abandon() {
      offered = undefined;
    },
  };
}
