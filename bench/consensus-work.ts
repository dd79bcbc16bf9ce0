/** One node's consensus work on the real interpreter. Node plays the others, and hands it their messages. */
import { bundleScript } from "../host/bundle/bundle.js";
import { createLockstep } from "../host/harness/replay/lockstep.js";
import { FACTORIES, type Settings } from "../host/harness/replay/settings.js";
import { type Algorithm } from "../host/project/limits.js";
import { Twin } from "../host/harness/twins/locking.js";
import { members, type Graphs } from "../host/model/graphs.js";
import { randomOrder, seededRandom } from "../host/model/random.js";
import { packageFile } from "../host/package.js";
import { graphsFrom } from "../host/simulate/links.js";
import { loopsOfCalls } from "./callgrind.js";

export interface RoundWork {
  /** The loops of each `receive`, and of `endRound`. */
  merges: number[];
  compute: number;
}

const inputOf = (node: number): number => (91 * node + 37) & 255;

/** The others that the measured node, which is the last, hears in a round. */
function sendersOf({ nodeCount, heard }: Graphs, round: number): number[] {
  return members(heard, (round + 1) * nodeCount - 1).slice(0, -1);
}

export async function consensusWork(settings: Settings, graphs: Graphs): Promise<RoundWork[]> {
  const { nodeCount } = settings;
  const algorithm = settings.algorithm as Algorithm;
  const create = FACTORIES[algorithm];
  const network = createLockstep(create, settings);
  network.start(network.nodes.map((_, node) => inputOf(node)));
  const senders = Array.from({ length: graphs.rounds }, (_, round) => sendersOf(graphs, round));
  const lines = senders.flatMap((heard, round) => {
    const merges = heard.map(
      (sender) =>
        `node.inbox.set([${network.nodes[sender].outbox}]); node.receive.call(0, ${sender});`,
    );
    network.step(graphs.heard, round * nodeCount);
    return [...merges, "node.endRound.call(0);"];
  });
  // Built as the firmware is, with no wrapper, since that changes what a call costs.
  const imports = { [`{ ${create.name} }`]: packageFile(`firmware/consensus/${algorithm}.ts`) };
  const entry = `var made = ${create.name}(${JSON.stringify(settings)}, ${nodeCount - 1});
    made.start(${inputOf(nodeCount - 1)});
    global.made = [made.inbox, made.receive, made.endRound, made.outbox];`;
  const { loops, values } = await loopsOfCalls(`${await bundleScript(null, imports, entry)}
    var node = { inbox: made[0], receive: made[1], endRound: made[2] };
    ${lines.join("\n")}
    emit(made[3].join());`);
  if (values[0] !== network.nodes[nodeCount - 1].outbox.join())
    throw new Error("the interpreter and Node ended with different messages");
  return senders.map(({ length }) => ({
    merges: loops.splice(0, length),
    compute: loops.shift() as number,
  }));
}

/** The loops that the full-information twin takes over one round, counted from 0, with its message. */
export async function twinWork(settings: Settings, graphs: Graphs, round: number): Promise<number> {
  const { nodeCount, heard } = graphs;
  const twins = Array.from(
    { length: nodeCount },
    (_, node) => new Twin(settings, node, inputOf(node)),
  );
  for (let played = 0; played < round; played++) {
    const messages = twins.map((twin) => twin.message());
    twins.forEach((twin, node) =>
      twin.step(
        members(heard, played * nodeCount + node).flatMap((sender) =>
          sender === node ? [] : messages[sender],
        ),
      ),
    );
  }
  const messages = sendersOf(graphs, round).map((sender) => twins[sender].message());
  const imports = { "{ Twin }": packageFile("host/harness/twins/locking.ts") };
  const { loops } =
    await loopsOfCalls(`${await bundleScript("Twin", imports, "export default Twin;")}
    var twin = Object.assign(new Twin(${JSON.stringify(settings)}, 0, 0), ${JSON.stringify(twins.at(-1))});
    var messages = ${JSON.stringify(messages)};
    (function () { twin.step(messages); twin.message(); }).call(0);`);
  return loops[0];
}

/**
 * Graphs that make the search for a root long. The measured node hears everyone, so it knows every
 * row, and the others hear nobody, or form a ring or a path, in or against the order of the search.
 */
export function hardestGraphs(nodeCount: number, diameter: number): Graphs {
  const upward = [...Array(nodeCount - 1).keys()];
  const orders = [upward, upward.toReversed(), randomOrder(seededRandom(1), nodeCount - 1)];
  const shapes = orders.flatMap((place) => [
    (src: number, dst: number): boolean => place[dst] === (place[src] + 1) % place.length,
    (src: number, dst: number): boolean => place[dst] === place[src] + 1,
  ]);
  shapes.push(() => false);
  // A root that follows another is searched for twice.
  const rounds = 2 * shapes.length + diameter + 1;
  const shapeOf = (round: number): number =>
    round < shapes.length ? round : (2 * (round - shapes.length)) % shapes.length;
  return graphsFrom(
    { nodeCount, rounds },
    (src, dst, round) => dst === nodeCount - 1 || shapes[shapeOf(round)](src, dst),
  );
}
