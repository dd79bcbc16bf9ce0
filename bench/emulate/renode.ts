/** One Renode process, which compiles the files in `models` and then obeys models/Site.cs's orders. */
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdir, writeFile } from "node:fs/promises";
import { createServer, type AddressInfo, type Socket } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { packageFile } from "../../host/package.js";

export interface News {
  atMs: number;
  board: number;
  kind: string;
  detail: string[];
}

export interface Renode {
  /** Orders are obeyed in turn. The result is what happened meanwhile. */
  order(...words: (string | number | boolean)[]): Promise<News[]>;
  close(): Promise<void>;
}

const PROGRAM = process.env.ROOTLOCK_RENODE || "renode";

export function hasRenode(): boolean {
  return spawnSync(PROGRAM, ["--version"]).status === 0;
}

/** `folder` is for its temporary files. */
export async function startRenode(folder: string): Promise<Renode> {
  const server = createServer({ noDelay: true }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const models = packageFile("bench", "emulate", "models");
  const sources = (await readdir(models)).map((name) => JSON.stringify(join(models, name)));
  const script = join(folder, "site.resc");
  const { port } = server.address() as AddressInfo;
  await writeFile(
    script,
    `logLevel 3\ninclude ${sources.join(" ")}\nemulation ServeSite ${port}\n`,
  );
  const child = spawn(PROGRAM, ["--console", "--disable-gui", "--plain", script], {
    env: { ...process.env, TMPDIR: folder },
  });
  // It reads this once the script has finished or failed. An input that has ended would make it spin.
  child.stdin.write("quit\n");
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const closed = once(child, "close");
  const stopped = async (): Promise<never> => {
    await closed;
    throw new Error(`Renode has stopped:\n${output}`);
  };
  const connected = Promise.race([once(server, "connection"), stopped()]);
  const [socket] = (await connected.finally(() => server.close())) as [Socket];
  const lines = createInterface(socket)[Symbol.asyncIterator]();
  let answered: Promise<News[]> = Promise.resolve([]);

  async function readAnswer(): Promise<News[]> {
    const news: News[] = [];
    for (;;) {
      const { value: line, done } = await lines.next();
      if (done) return stopped();
      if (line === "") return news;
      const [atNs, board, kind, ...detail] = line.split(" ");
      news.push({ atMs: Number(atNs) / 1e6, board: Number(board), kind, detail });
    }
  }

  return {
    order(...words) {
      socket.write(`${words.join(" ")}\n`);
      return (answered = answered.then(readAnswer));
    },
    async close() {
      socket.end();
      await closed;
    },
  };
}
