/** Gathers what the attached boards say of each round, for the timeline of a live page. */
import { isHeardSet, type Network, type RoundReport } from "../device/console/lines.js";
import { namedSeats } from "../project/seats.js";
import { rootsAmongAwake, sharesHeard } from "../report/html/rounds.js";
import type { Round, Update } from "../report/network/history.js";

/** Without reports, links are measured over this many rounds at a time, or this many meetings. */
const LINK_ROUNDS = 50;
const LINK_MEETINGS = 20;

export class LiveRounds {
  /** By reference and round, in the order in which they began. */
  private readonly open = new Map<string, Round & { round: number }>();
  private measured: Round[] = [];
  private readonly rootsOf: ReturnType<typeof rootsAmongAwake>;
  private readonly everyone: number;

  constructor(
    private readonly network: Network,
    private readonly send: (update: Update) => void,
  ) {
    this.rootsOf = rootsAmongAwake(network.nodes.length);
    this.everyone = namedSeats(network.nodes).reduce((set, id) => set | (1 << id), 0);
  }

  add(report: RoundReport, nowMs: number): void {
    const { nodes, roundMs } = this.network;
    const key = `${report.reference} ${report.round}`;
    if (report.kind === "heard" && !this.open.has(key))
      this.open.set(key, {
        // A board tells of a round at its end, and cannot know who kept silent in it.
        ...{ atMs: Math.round(nowMs - roundMs), round: report.round, sent: this.everyone },
        ...{ awake: 0, backwards: 0, rootCount: 0, inRoot: 0, heard: nodes.map(() => 0) },
      });
    const round = this.open.get(key);
    const note = (set: number, id: number): void => {
      if (!round || !isHeardSet(set, id, nodes.length)) return;
      round.heard[id] ||= set;
      round.awake |= 1 << id;
    };
    if (report.kind === "heard") note(report.set, report.id);
    if (report.kind === "relayed") report.sets.forEach(note);
  }

  /** Sends on the rounds of which no more is to be heard. */
  release(nowMs: number): void {
    const { algorithm, diameter, roundMs, wakeRounds } = this.network;
    // Under `locking`, what the other nodes heard comes by radio, some rounds later.
    const patienceMs = (algorithm ? 2 : 2 * diameter + 6) * roundMs;
    for (const [key, { round, ...item }] of this.open) {
      const isWhole = item.awake === this.everyone;
      if (!isWhole && nowMs < item.atMs + patienceMs) break;
      this.open.delete(key);
      if (isWhole && !algorithm) Object.assign(item, this.rootsOf(item.heard));
      // After the first round of a meeting, a node that is not heard may be dozing.
      const allSend = !wakeRounds || round % wakeRounds === 0;
      if (!allSend) item.sent = item.heard.reduce((all, set) => all | set);
      this.send({ track: "rounds", item });
      if (allSend) this.measure(item);
    }
  }

  private measure(round: Round): void {
    const { nodes, reportRounds, wakeRounds } = this.network;
    if (reportRounds || this.measured.push(round) < (wakeRounds ? LINK_MEETINGS : LINK_ROUNDS))
      return;
    for (const node of namedSeats(nodes)) {
      const hears = sharesHeard(this.measured, node, nodes.length);
      if (hears.some((share) => share !== null))
        this.send({ track: "links", node, item: { atMs: round.atMs, hears } });
    }
    this.measured = [];
  }
}
