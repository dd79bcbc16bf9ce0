import { members } from "../../host/model/graphs.js";

/** Plays the round that begins at `at` in `heard`. */
export function stepTwins(twins, heard, at) {
  const messages = twins.map((twin) => twin.message());
  twins.forEach((twin, node) =>
    twin.step(members(heard, at + node).flatMap((from) => (from === node ? [] : messages[from]))),
  );
}

/** The root components, lowest member first, whose members all have a row in `rows`. */
export function naiveRoots(rows) {
  const upstream = (node) => {
    const found = new Set([node]);
    for (const some of found) for (const sender of rows[some] ?? []) found.add(sender);
    return [...found].sort((a, b) => a - b);
  };
  return [...rows.keys()].flatMap((node) => {
    const root = upstream(node);
    const closed =
      root[0] === node && root.every((some) => rows[some] && upstream(some).includes(node));
    return closed ? [root] : [];
  });
}

/** Algorithm 2 as docs/how-it-works/voting.md words it. It shares no code with the firmware. */
export class VotingTwin {
  round = 0;
  castRound = 0;
  root = [];
  rootRound = 0;
  sawTwoRoots = false;
  sawTwoDecisions = false;

  constructor(settings, self, input) {
    this.self = self;
    this.length = Math.max(settings.bound - 1, 1);
    this.own = { node: self, proposal: input, votes: false, decided: false, heard: null };
    this.ballots = [this.own];
  }

  message() {
    return { ballots: this.ballots };
  }

  step(messages) {
    this.ballots = [...new Set([this, ...messages].flatMap(({ ballots }) => ballots))];
    if (++this.round % this.length > 0) return;
    const heard = this.ballots.map(({ node }) => node);
    this.own = { node: this.self, decided: false, heard, ...this.nextBallot() };
    this.ballots = [this.own];
    this.castRound = this.round;
  }

  nextBallot() {
    const valuesOf = (test) => [...new Set(this.ballots.filter(test).map((some) => some.proposal))];
    const rows = [];
    for (const { node, heard } of this.ballots) rows[node] = heard;
    const [root, rival] = naiveRoots(rows);
    if (root) [this.root, this.rootRound] = [root, this.round - this.length];
    this.sawTwoRoots ||= !!rival;
    this.sawTwoDecisions ||= valuesOf(({ decided }) => decided).length > 1;
    if (this.own.decided) return { proposal: this.own.proposal, votes: true, decided: true };

    const votes = valuesOf(({ votes }) => votes);
    if (votes.length === 1 && this.ballots.every(({ votes }) => votes))
      return { proposal: votes[0], votes: true, decided: true };
    if (root) {
      const [rootVote] = valuesOf(({ node, votes }) => votes && root.includes(node));
      const candidate = rootVote ?? Math.max(...valuesOf(({ node }) => root.includes(node)));
      if (votes.every((vote) => vote === candidate)) return { proposal: candidate, votes: true };
    }
    return { proposal: votes.length > 0 ? Math.max(...votes) : this.own.proposal, votes: false };
  }
}
