import { network } from "./timed.js";

/**
 * `network` under `quorum`, with instances only on request. After `askAt` a node proposes that value
 * until it is told any decision, and otherwise it has no opinion.
 */
export async function askingNetwork(fields, options = {}) {
  const [wishes, links] = [[], []];
  const application = (globals) => {
    const node = net.globals.indexOf(globals);
    const propose = () =>
      wishes[node]?.told === net.told[node].length ? wishes[node].value : null;
    return { link: (links[node] = {}), propose };
  };
  const net = await network(
    { algorithm: "quorum", everySeconds: 0, ...fields },
    { ...options, application },
  );
  const askAt = (round, node, value) =>
    net.atRound(round, () => {
      wishes[node] = { value, told: net.told[node].length };
      links[node].requested = true;
    });
  return Object.assign(net, { askAt, links });
}
