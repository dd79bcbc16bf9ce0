import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { startLab } from "../../../host/harness/lab/lab.js";
import { graphsFor } from "../../../host/harness/lab/playback.js";
import { addEdge, hears, silentGraphs } from "../../../host/model/graphs.js";
import { traceOf } from "../../../host/model/trace.js";
import { readTrace } from "../../../host/trace/read.js";
import { ask, atEnd, expectPlayed, folder, settle, site, until } from "../../support/boards.js";
import { MAIN, rootlock } from "../../support/cli.js";

async function run(cwd, ...args) {
  const { status, stderr, json } = await rootlock([...args, "--json"], { cwd });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return json;
}

async function labProcess(cwd, ...args) {
  const child = spawn(process.execPath, [MAIN, "lab", "--json", ...args], { cwd });
  atEnd(() => child.kill("SIGKILL"));
  const [line] = await once(child.stdout, "data");
  return { child, ports: JSON.parse(line).ports };
}

describe.concurrent("from init to a verdict", () => {
  test("five boards record the graphs that the lab played, all attached or one", async () => {
    const cwd = folder();
    await run(cwd, "init", ".", "--board", "mdbt42q", "--nodes", 5);
    await run(
      cwd,
      "simulate",
      "--nodes",
      5,
      "--rounds",
      200,
      "--loss",
      0.2,
      "--out",
      "played.trace",
    );
    const played = await readTrace(join(cwd, "played.trace"));
    const { child, ports } = await labProcess(cwd, "--trace", "played.trace", "--speed", "30");
    expect((await run(cwd, "flash", "--port", ...ports)).boards).toHaveLength(5);

    await settle(ports);
    // In a folder with no rootlock.json.
    const away = folder();
    await run(away, "record", "--rounds", 100, "--out", "all.trace", "--port", ...ports);
    expect(expectPlayed(await readTrace(join(away, "all.trace")), played)).toBe(500);
    expect(await run(away, "check", "all.trace")).toMatchObject({
      rounds: 100,
      admissible: true,
      origin: "simulated",
    });

    await run(away, "record", "--rounds", 150, "--out", "one.trace", "--port", ports[3]);
    expect(expectPlayed(await readTrace(join(away, "one.trace")), played)).toBeGreaterThan(450);
    child.kill("SIGINT");
    expect(await once(child, "close")).toEqual([0, null]);
  });

  test("a lab that knows no project runs a bundle for another board, with a warning", async () => {
    const { ports } = await labProcess(folder(), "--nodes", "3", "--speed", "30");
    const cwd = folder();
    await run(cwd, "init", ".", "--board", "puckjs", "--nodes", "gate,barn,well");
    const { stderr } = await rootlock(["flash", "--port", ports.join()], { cwd });
    expect(stderr.match(/is a MDBT42Q, and the pins and timing are for the Puck.js/g)).toHaveLength(
      3,
    );
    await run(cwd, "record", "--rounds", 40, "--out", "site.trace", "--port", ...ports);
    const { nodes, graphs } = await readTrace(join(cwd, "site.trace"));
    expect(nodes).toEqual(["gate", "barn", "well"]);
    expect([...graphs.heard]).toEqual(Array(120).fill(7));
  });
});

describe("a lab board's console", () => {
  async function terminal() {
    const [port] = (await site()).ports;
    const socket = connect({ host: "127.0.0.1", port: new URL(port).port });
    let output = "";
    socket.on("data", (text) => (output += text));
    return { port, socket, shown: (end) => until(() => output.includes(end) && output) };
  }

  test.for([
    ["echoes, and shows the value", "1+2\r\n", "1+2\r\n=3\r\n>"],
    ["keeps a line quiet after DLE", '\x10print("a",1)\n', "a 1\r\n>"],
    ["waits for open brackets, but not those in strings", '\x10print("(",\n2)\n', "( 2\r\n>"],
    ["takes Alt-Enter and line numbers", "\x10\x1b[7dif(1)\x1b\nprint(4)\n", "4\r\n>"],
    ["drops the line at Ctrl-C", "\x10oops(\x03\x10print(5)\n", "\r\n>5\r\n>"],
    [
      "reports exceptions",
      "\x10nothing()\n",
      "Uncaught ReferenceError: nothing is not defined\r\n>",
    ],
    ["forgets variables at reset", "\x10var a=1;reset()\n\x10print(typeof a)\n", ">undefined\r\n>"],
  ])("%s", async ([, typed, expected]) => {
    const { socket, shown } = await terminal();
    socket.write(typed);
    expect(await shown(expected)).toBe(expected);
  });

  test("hangs up on a web request without running its body", async () => {
    const { port, socket } = await terminal();
    socket.write("POST / HTTP/1.1\r\n\r\nvar ran=1\n");
    await once(socket, "close");
    expect(await ask(port, "typeof ran")).toBe("undefined");
  });

  test("comes back from an endless loop", async () => {
    const { port, socket, shown } = await terminal();
    socket.write("\x10setTimeout(()=>{while(1);},1)\n");
    await shown("Execution Interrupted");
    expect(await ask(port, "6*7")).toBe(42);
  });
});

test("a trace's nodes go by name if the roster's are among them, and else by place", () => {
  const graphs = silentGraphs(3, 1);
  addEdge(graphs, 0, 2, 0);
  const trace = traceOf(graphs, { nodes: ["a", "b", "c"] });
  expect([...graphsFor(trace, ["c", "a"]).heard]).toEqual([1, 3]);
  expect([...graphsFor(trace, ["x", "y", "z"]).heard]).toEqual([5, 2, 4]);
  expect(() => graphsFor(trace, ["x", "y"])).toThrow(/those of 3 nodes and the roster has 2/);
});

test("the lab plays a link model, by the project's names", async () => {
  const cwd = folder();
  await run(cwd, "init", ".", "--board", "mdbt42q", "--nodes", "well,gate,barn");
  writeFileSync(join(cwd, "field.csv"), "node,x,y\nbarn,0,0\ngate,900,0\nwell,1,0\n");
  const { ports } = await labProcess(cwd, "--positions", "field.csv", "--loss", "0.5");
  await run(cwd, "flash", "--survey", "--port", ...ports);
  await run(cwd, "record", "--rounds", 60, "--out", "lab.trace", "--port", ports[0]);
  const { graphs, nodes } = await readTrace(join(cwd, "lab.trace"));
  const timesHeard = (name) =>
    [...Array(graphs.rounds).keys()].filter((round) =>
      hears(graphs, round, nodes.indexOf(name), nodes.indexOf("well")),
    ).length;
  expect(timesHeard("gate")).toBe(0);
  expect(timesHeard("barn")).toBeGreaterThan(10);
  expect(timesHeard("barn")).toBeLessThan(50);
});

test("a lab outside a project says what its boards are, and can be told", async () => {
  const lab = await startLab({ nodes: 1, board: "puckjs" });
  const board = await ask(lab.ports[0], "process.env.BOARD").finally(lab.close);
  expect([board, ...lab.warnings]).toEqual([
    "PUCKJS",
    expect.stringMatching(/each board is a Puck/),
  ]);
});

test("a lab has a board of the right kind for each named node, and none for an empty seat", async () => {
  const { ports } = await site({ nodes: ["a", null, "c"], seats: 4, boards: { c: "puckjs" } });
  const kinds = await Promise.all(ports.map((port) => ask(port, "process.env.BOARD")));
  expect(kinds).toEqual(["MDBT42Q", "PUCKJS"]);
});

test("a port that is in use, and a speed out of range, are refused", async () => {
  const firstPort = Number(new URL((await site()).ports[0]).port);
  await expect(startLab({ firstPort })).rejects.toThrow(/it is in use/);
  await expect(startLab({ speed: 0 })).rejects.toThrow(/--speed must be/);
});
