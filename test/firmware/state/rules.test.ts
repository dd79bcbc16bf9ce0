/** The rules of `state`, one by one and in lock step. docs/how-it-works/state.md numbers them. */
import { describe, expect, test } from "vitest";
import { Command, setCommand } from "../../../firmware/state/layout.js";
import { randomBelow, seededRandom } from "../../../host/model/random.js";
import { describeCommand } from "../../../host/project/stored-state.js";
import { EXPIRY_ROUNDS, stateNetwork } from "../../support/state.js";

const standing = (net, id) => net.nodes[id].quorum.status().standing;
const writes = (net) => net.nodes.map(({ storage }) => storage.writes);

test("a change takes three rounds, and an idle network writes nothing", () => {
  const net = stateNetwork(3);
  net.run(20);
  expect(writes(net)).toEqual([0, 0, 0]);
  net.set(1, "y", 700);
  net.run(2);
  expect(net.records()).toEqual(Array(3).fill("0:0,0"));
  net.run(1);
  expect(net.records()[1]).toBe("1:0,700");
  net.run(1);
  expect([net.records(), net.nodes[1].answers]).toEqual([Array(3).fill("1:0,700"), ["y=700:yes"]]);
  const before = writes(net);
  net.run(100);
  expect(writes(net)).toEqual(before);
});

test("with five nodes a change is three entries on each, and one more on its author", () => {
  const net = stateNetwork(5);
  net.set(0, "x", 1);
  net.run(6);
  const before = writes(net);
  net.set(0, "x", 2);
  net.run(6);
  expect(writes(net).map((count, id) => (count - before[id]) / 2)).toEqual([4, 3, 3, 3, 3]);
});

test.each([1, 9, 32])("%i seats and fields of both widths keep each other's bytes", (seats) => {
  const [wide, narrow] = [
    { min: 0, max: 65_535 },
    { min: 0, max: 255 },
  ];
  const net = stateNetwork(seats, { fields: { a: wide, b: narrow, c: wide, d: narrow } });
  for (const [name, step] of Object.entries({ d: 255, c: 65_535, b: 7, a: 258 }))
    net.set(seats - 1, name, step);
  net.run(18);
  net.boot(0);
  expect(new Set(net.records())).toEqual(new Set(["4:258,7,65535,255"]));
  expect(net.nodes[0].user.members() >>> 0).toBe(2 ** seats - 1);
});

test("the log has each round that was heard, the record at boot, and each new one", () => {
  const net = stateNetwork(2);
  const [node] = net.nodes;
  net.set(1, "x", 4);
  net.run(4);
  node.user.endRound(0);
  expect(node.user.beginRound(0, 5)).toBe(1);
  expect(node.logged).toEqual([1, 2, 3, 4].map((round) => [0, round, 0b11]));
  const same = { members: 0b11, blank: false };
  expect(node.shown).toEqual([
    { ...same, reference: -1, round: 0, version: 0, last: 0, steps: [0, 0] },
    { ...same, reference: 0, round: 3, version: 1, last: setCommand(0, 4) | 1, steps: [4, 0] },
  ]);
});

test("an application is told each record, and what it asked for before the start is kept", () => {
  const [net, told] = [stateNetwork(1), []];
  const onRecord = (version, steps) => told.push(`${version}:${steps}`);
  net.link = { early: [[setCommand(0, 3), (yes) => told.push(yes)]], onRecord };
  net.boot(0);
  net.nodes[0].link.offer(setCommand(1, 5));
  net.run(8);
  expect(told).toEqual(["0:0,0", "1:3,0", true, "2:3,5"]);
});

describe("rules 1 and 2", () => {
  test.each([[[0, 2]], [[2, 0]]])("a node takes the highest version, in the order %j", (order) => {
    const net = stateNetwork(5);
    net.set(0, "x", 1);
    net.among(6, [0, 1, 2]);
    net.set(0, "y", 2);
    net.among(6, [0, 1, 3]);
    const messages = net.begin();
    for (const src of order) net.deliver(4, messages[src]);
    net.nodes[4].user.endRound(1);
    expect(net.nodes[4].shown.map(({ version }) => version)).toEqual([0, 2]);
    expect(net.nodes[4].user.heldRecord().last).toBe(setCommand(1, 2));
  });

  test.each([[[0, 1]], [[1, 0]]])(
    "a position of an older version does not count, in the order %j",
    (order) => {
      const net = stateNetwork(5);
      net.set(0, "y", 999);
      net.set(1, "x", 1);
      net.among(6, [1, 2, 3]);
      net.set(1, "x", 2);
      const messages = net.begin();
      for (const src of order) net.deliver(4, messages[src]);
      net.nodes[4].user.endRound(1);
      expect(standing(net, 4)).toMatchObject({ level: 0, joined: 0b10010 });
      expect(net.nodes[4].quorum.proposal()).toBe(setCommand(0, 2) | 1);
      expect(net.nodes[4].user.heldRecord()).toMatchObject({ version: 1, last: Command.None });
    },
  );

  test("two values race past level 255, and one is then decided", () => {
    const net = stateNetwork(3, { expiryRounds: 1000 });
    [2, 1, 1].forEach((step, id) => net.set(id, "x", step));
    const race = ["21 02 12", "10 01 21 02 12", "10 20 01 21 02"];
    for (let round = 0; round < 300; round++)
      net.run(1, (src, dst) => race[round % 3].includes(`${src}${dst}`));
    expect(standing(net, 0).level).toBeGreaterThan(255);
    net.run(20);
    expect(net.nodes.flatMap(({ answers }) => answers)).toEqual(["x=2:yes", "x=1:yes", "x=1:yes"]);
  });
});

describe("rule 3", () => {
  test("a retired seat does not vote, and the majority is of those that are left", () => {
    const net = stateNetwork(4);
    net.retire(0, 3);
    net.run(5);
    net.set(3, "x", 1);
    net.among(10, [2, 3]);
    expect(net.records()).toEqual(Array(4).fill("1:0,0"));
    net.among(6, [1, 2]);
    net.run(1);
    expect([net.nodes[3].answers, net.nodes[3].user.members()]).toEqual([["x=1:yes"], 0b0111]);
  });

  test("the last member stays", () => {
    const net = stateNetwork(2);
    net.retire(0, 0);
    net.retire(0, 1);
    net.run(12);
    expect(net.nodes[0].user.heldRecord()).toMatchObject({
      version: 2,
      members: 0b10,
      steps: [0, 0],
    });
  });

  test("a command for a field that is no longer there changes no field", () => {
    const net = stateNetwork(1);
    net.nodes[0].user.offer(setCommand(2, 65_535));
    net.set(0, "x", 1);
    net.run(3);
    const { joined } = standing(net, 0);
    expect([net.records(), joined, net.nodes[0].user.outbox[10]]).toEqual([["1:0,0"], 1, 0]);
  });
});

describe("rule 5", () => {
  test("after a boot a node stands where it last wrote, with its rival and only itself joined", () => {
    const net = stateNetwork(5);
    net.set(0, "x", 1);
    net.among(2, [0, 1, 2]);
    net.set(3, "x", 2);
    net.among(1, [3, 4]);
    net.boot(4);
    expect(net.nodes[4].user.heldRecord().last).toBe(Command.None);
    net.boot(2);
    expect(standing(net, 2)).toEqual({ level: 1, joined: 0b100, contested: false, rival: 0 });
    net.boot(3);
    expect(net.nodes[3].quorum.proposal()).toBe(setCommand(0, 2) | 3);
  });

  test("a rival is still contested after a boot", () => {
    const net = stateNetwork(3);
    net.set(0, "x", 1);
    net.set(1, "x", 2);
    for (const links of ["02", "10", "02"]) net.run(1, (src, dst) => links === `${src}${dst}`);
    net.boot(2);
    expect(standing(net, 2)).toEqual({ level: 2, joined: 0b100, contested: true, rival: 1 });
  });

  test("a node that cannot write does not stand, show or offer, and goes on once it can", () => {
    const net = stateNetwork(3);
    const [, , node] = net.nodes;
    node.storage.program = () => {};
    net.set(2, "y", 5);
    net.set(0, "x", 1);
    net.among(6, [0, 2]);
    net.among(6, [0, 1]);
    net.run(3);
    expect(net.records()).toEqual(["1:1,0", "1:1,0", "0:0,0"]);
    expect([standing(net, 2).level, node.answers]).toEqual([0, []]);
    expect(node.faults[0]).toBe("sitting out: cannot write rootlock.state: it does not read back");
    delete node.storage.program;
    net.run(25);
    expect([net.records()[2], node.answers]).toEqual(["2:1,5", ["y=5:yes"]]);
  });

  test("a round that was cut short leaves the node as it last wrote, and answers nothing in doubt", () => {
    const net = stateNetwork(3);
    net.set(0, "x", 1);
    net.among(1);
    net.nodes[0].quorum.memory.fill(7);
    net.nodes[0].user.giveUp();
    net.run(8);
    expect([net.records()[0], net.nodes[0].answers]).toEqual(["1:1,0", []]);
  });
});

describe("rule 6", () => {
  test("a command that loses is offered again, and those of one node keep their order", () => {
    const net = stateNetwork(3);
    net.set(0, "x", 1);
    net.set(0, "y", 2);
    net.set(1, "y", 3);
    net.run(15);
    expect(net.nodes[2].shown.map(({ steps }) => `${steps}`)).toEqual(["0,0", "0,3", "1,3", "1,2"]);
    expect(net.nodes[0].answers).toEqual(["x=1:yes", "y=2:yes"]);
  });

  test("an author that misses versions still learns that its command took effect", () => {
    const net = stateNetwork(3);
    net.set(0, "x", 1);
    net.run(1);
    net.set(1, "x", 2);
    net.among(EXPIRY_ROUNDS + 10, [1, 2]);
    expect(net.nodes[0].answers).toEqual([]);
    net.run(10);
    expect([net.records()[0], net.nodes[0].answers]).toEqual(["2:2,0", ["x=1:yes"]]);
  });

  test.each([
    [EXPIRY_ROUNDS - 3, "2:1,0", "x=1:yes"],
    [EXPIRY_ROUNDS - 2, "1:2,0", "x=1:no"],
  ])("a press that was cut off for %i rounds ends as %s", (rounds, record, answer) => {
    const net = stateNetwork(3);
    net.set(0, "x", 1);
    net.set(1, "x", 2);
    net.among(rounds, [1, 2]);
    net.run(10);
    expect([net.records()[0], net.nodes[0].answers]).toEqual([record, [answer]]);
  });

  test("one that waits behind another expires on time, whatever the clock does", () => {
    const net = stateNetwork(3);
    net.set(0, "x", 1);
    net.set(0, "y", 1);
    for (const jump of [1e6, -1e5]) {
      net.among(20);
      net.round += jump;
    }
    net.among(EXPIRY_ROUNDS - 41);
    expect(net.nodes[0].answers).toEqual([]);
    net.among(1);
    expect(net.nodes[0].answers).toEqual(["y=1:no"]);
  });

  test("a later set of the same name replaces one that waits, and one that is offered and loses", () => {
    const net = stateNetwork(3);
    net.set(0, "x", 1);
    net.set(1, "y", 9);
    net.among(6, [1, 2]);
    net.set(0, "x", 2);
    net.set(0, "x", 3);
    expect(net.nodes[0].answers).toEqual(["x=2:no"]);
    net.run(10);
    expect([net.records()[0], net.nodes[0].answers]).toEqual([
      "2:3,9",
      ["x=2:no", "x=1:no", "x=3:yes"],
    ]);
  });
});

describe("rule 7", () => {
  test("a blank board searches for every seat, offers nothing until it has a record, and then joins", () => {
    const net = stateNetwork(3, { members: 0b011 });
    const [, , node] = net.nodes;
    net.set(2, "x", 1);
    net.among(5, [0, 1]);
    expect([node.user.heldRecord(), node.user.members()]).toMatchObject([
      { version: -1, blank: true },
      0b111,
    ]);
    expect(writes(net)).toEqual([0, 0, 0]);
    net.run(12);
    expect(node.shown.map(({ blank, last }) => [blank, describeCommand(last).kind])).toEqual([
      [true, "none"],
      [true, "none"],
      [false, "join"],
      [false, "set"],
    ]);
    expect(node.user.heldRecord()).toMatchObject({ version: 2, members: 0b111 });
  });

  test("a replacement does not vote, nor take the join of the board before it for its own", () => {
    const net = stateNetwork(3);
    for (const version of [1, 2]) {
      net.replace(1);
      net.among(10, [1, 2]);
      expect(net.nodes[1].user.heldRecord()).toMatchObject({ version: version - 1, blank: true });
      net.run(6);
      expect(net.nodes[1].user.heldRecord()).toMatchObject({ version, blank: false });
    }
  });

  test("a board that reboots while it joins knows its own join, and a retired one does not ask", () => {
    const net = stateNetwork(3, { members: 0b011 });
    net.run(2);
    net.among(6, [0, 1]);
    net.boot(2);
    net.retire(0, 2);
    net.nodes[0].user.offer(setCommand(0, 0));
    net.run(1, (src) => src === 1);
    net.run(12);
    net.boot(2);
    net.run(12);
    expect(net.nodes[2].user.heldRecord()).toMatchObject({
      version: 3,
      members: 0b011,
      blank: false,
    });
  });
});

describe("in a network that sleeps", () => {
  const SLEEP = { wakeRounds: 10, meetRounds: 2, awakeRounds: 10 };
  const busyness = (net, rounds, hears) =>
    Array.from({ length: rounds }, () => (net.run(1, hears), +net.nodes[0].user.isBusy())).join("");

  test("a node stays awake for a change, for longer if it stands still or a neighbour lacks it", () => {
    expect(stateNetwork(1).nodes[0].user.isBusy).toBeUndefined();
    const busyAfterSet = (hears) => {
      const net = stateNetwork(3, SLEEP);
      busyness(net, 3);
      net.set(0, "x", 1);
      return busyness(net, 12, hears);
    };
    expect([undefined, () => false, (_, dst) => dst !== 2].map(busyAfterSet)).toEqual([
      "111100000000",
      "111111110000",
      "111111111111",
    ]);
  });

  test("the rounds that it sleeps through count towards an expiry, and a jump does not", () => {
    const net = stateNetwork(3, SLEEP);
    net.set(0, "x", 1);
    net.set(0, "y", 1);
    for (const step of [10, 10, 11, -5, 0, 10, 10, 6]) {
      net.round += step - 1;
      net.among(1);
    }
    expect(net.nodes[0].answers).toEqual([]);
    net.among(1);
    expect(net.nodes[0].answers).toEqual(["y=1:no"]);
  });
});

test("after a boot a node stands where it last wrote, with only itself joined", () => {
  const net = stateNetwork(5);
  const standing = () => net.nodes[0].quorum.status().standing;
  net.set(1, "x", 3);
  net.run(1, (src, dst) => src === 1 && (dst === 2 || dst === 3));
  net.run(1, (_, dst) => dst === 1);
  net.run(1, (src, dst) => src === 1 && dst === 0);
  expect(standing()).toMatchObject({ level: 1, joined: 0b11 });
  net.boot(0);
  expect(standing()).toMatchObject({ level: 1, joined: 0b01 });
});

test("with late and repeated messages, reboots and blank boards, no promise is broken", () => {
  let changes = 0;
  for (let seed = 1; seed <= 60; seed++) {
    const random = seededRandom(seed);
    const net = stateNetwork(3 + (seed % 3));
    const [history, sent] = [new Map(), []];
    net.onRecord = (_, { version, members, steps, last }) => {
      const known = history.get(version) ?? { members, steps, last };
      if (version >= 0) history.set(version, { ...known, last: known.last || last });
      if (version >= 0) expect([members, steps]).toEqual([known.members, known.steps]);
    };
    const answered = new Map();
    for (let round = 1; round <= 150; round++) {
      const id = randomBelow(random, net.nodes.length);
      const [deed, command] = [randomBelow(random, 40), setCommand(1, round)];
      if (deed < 8) net.nodes[id].user.offer(command, (yes) => answered.set(command | id, yes));
      else if (deed < 16) net.boot(id);
      else if (deed === 16 && net.nodes.every(({ user }) => !user.heldRecord().blank))
        net.replace(id);
      sent.push(...net.begin());
      for (const { id, user } of net.nodes) {
        for (let count = randomBelow(random, 4); count--;)
          net.deliver(id, sent.at(-1 - randomBelow(random, Math.min(sent.length, 12))));
        user.endRound(1);
      }
    }
    net.run(60);
    const made = [...history.values()].map(({ last }) => last).filter(Boolean);
    expect([new Set(made).size, new Set(net.records()).size]).toEqual([made.length, 1]);
    for (const [command, yes] of answered) expect(made.includes(command)).toBe(yes);
    changes += made.length;
  }
  expect(changes).toBeGreaterThan(600);
});
