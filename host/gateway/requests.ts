/** Requests to change the state, from the page or the broker. Of many for a field, the last counts. */
import type { Network } from "../device/console/lines.js";
import { settingOf, type Offered } from "../device/console/offer.js";
import { InputError } from "../errors.js";
import type { SetAnswer } from "../report/network/connection.js";

/** Null if no board is attached. With `signal` it stops waiting for the outcome. */
export type Offerer = (command: number, signal: AbortSignal) => Promise<Offered | null>;

const NO_BOARD = "no board is attached, so nothing was changed";
const OUTCOMES = {
  done: "took effect",
  dropped: "expired, and will not take effect",
  pending: "has not taken effect yet, and still may",
};

export class Requests {
  /** By field. */
  private readonly last = new Map<string, { stop: AbortController; ended: Promise<unknown> }>();

  constructor(private readonly offer: Offerer) {}

  async set(network: Network | undefined, name: string, text: string): Promise<SetAnswer> {
    if (!network) return { done: false, message: NO_BOARD };
    if (!network.state) return { done: false, message: "this network has no state" };
    try {
      return await this.inTurn(settingOf(network.state, name, text));
    } catch (error) {
      if (error instanceof InputError) return { done: false, message: error.message };
      throw error;
    }
  }

  stop(): void {
    for (const { stop } of this.last.values()) stop.abort();
  }

  /** A slider sends many values a second, and a console takes one command at a time. */
  private inTurn({ name, value, command }: ReturnType<typeof settingOf>): Promise<SetAnswer> {
    const [before, stop] = [this.last.get(name), new AbortController()];
    const { signal } = stop;
    before?.stop.abort();
    const run = async (): Promise<SetAnswer> => {
      await before?.ended;
      const offered = signal.aborted ? null : await this.offer(command, signal);
      const done = offered?.outcomes[0] === "done";
      if (signal.aborted && !done) return { done, message: `${value} gave way to a later request` };
      if (!offered) return { done, message: NO_BOARD };
      const cause = offered.error && !done ? `: ${offered.error}` : "";
      return { done, message: `${value} ${OUTCOMES[offered.outcomes[0]]}${cause}` };
    };
    const answer = run();
    this.last.set(name, { stop, ended: answer.catch(() => null) });
    return answer;
  }
}
