/**
 * Serves the live page on loopback. Any web site can make a browser send requests here, so each must
 * have the secret in its path, name this computer as its host, and come from no other origin.
 */
import { randomBytes, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { InputError, wholeNumber } from "../errors.js";
import { networkDocument } from "../report/html/network-document.js";
import type { SetAnswer } from "../report/network/connection.js";
import type { History, Update } from "../report/network/history.js";

export interface PageSource {
  history(): History | undefined;
  set(name: string, text: string): Promise<SetAnswer>;
}

export interface PageServer {
  url: string;
  /** Tells the open pages of an update, or without one that the history is another. */
  send(update?: Update): void;
  close(): Promise<void>;
}

const HEADERS = {
  "Cache-Control": "no-store",
  "Content-Security-Policy": "frame-ancestors 'none'",
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Resource-Policy": "same-origin",
  "Referrer-Policy": "no-referrer",
  "X-Content-Type-Options": "nosniff",
};
/** Any port will do, so that the page can be reached through `ssh -L`. */
const OWN_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;
const MOST_BODY_BYTES = 1024;
const MOST_CONNECTIONS = 64;
/** A page that falls this far behind is cut off, and asks for the whole history again. */
const MOST_BACKLOG_BYTES = 1 << 20;

/** With port 0 the system chooses one. */
export async function servePage(port: number, source: PageSource): Promise<PageServer> {
  wholeNumber("the port of --page", port, 0, 65_535);
  const page = await networkDocument(null);
  const base = Buffer.from(`/${randomBytes(16).toString("hex")}/`);
  /** Each with the most that may wait to be sent to it. */
  const readers = new Map<ServerResponse, number>();

  function sendHistory(reader: ServerResponse): void {
    const history = source.history();
    const message = history ? eventOf("history", history) : "";
    readers.set(reader, Buffer.byteLength(message) + MOST_BACKLOG_BYTES);
    reader.write(`retry: 1000\n\n${message}`);
  }

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    const begin = (status: number, type: string): ServerResponse =>
      response.writeHead(status, { ...HEADERS, "Content-Type": `${type}; charset=utf-8` });
    const { host = "", origin = `http://${host}` } = request.headers;
    const path = Buffer.from(request.url ?? "");
    const hasSecret =
      path.length >= base.length && timingSafeEqual(path.subarray(0, base.length), base);
    if (!hasSecret || !OWN_HOST.test(host) || origin !== `http://${host}`)
      return begin(403, "text/plain").end("Open the whole address that rootlock watch printed.\n");
    switch (`${request.method} ${path.subarray(base.length)}`) {
      case "GET ":
        return begin(200, "text/html").end(page);
      case "GET events":
        response.on("close", () => readers.delete(response));
        return sendHistory(begin(200, "text/event-stream"));
      case "POST set": {
        const change = await changeIn(request);
        const refusal = { done: false, message: "Expected JSON with a name and a value as text." };
        const outcome = change ? await source.set(change.name, change.value) : refusal;
        return begin(change ? 200 : 400, "application/json").end(JSON.stringify(outcome));
      }
      default:
        return begin(404, "text/plain").end("There is no such page.\n");
    }
  }

  const server = createServer((request, response) => {
    answer(request, response).catch(() => response.destroy());
  });
  server.maxConnections = MOST_CONNECTIONS;
  await once(server.listen(port, "127.0.0.1"), "listening").catch(({ code, message }) => {
    const cause = code === "EADDRINUSE" ? "another program is using it" : message;
    throw new InputError(`--page cannot listen on port ${port}: ${cause}`);
  });
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${base}`,
    send(update) {
      for (const [reader, mostBytes] of readers)
        if (reader.writableLength > mostBytes) reader.destroy();
        else if (update) reader.write(eventOf("update", update));
        else sendHistory(reader);
    },
    async close() {
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
}

function eventOf(name: string, data: History | Update): string {
  return `event: ${name}\ndata: ${JSON.stringify(data)}\n\n`;
}

/** A form on another site cannot send this type of content. */
async function changeIn(
  request: IncomingMessage,
): Promise<Record<"name" | "value", string> | null> {
  const { "content-type": type = "", "content-length": length } = request.headers;
  if (!/^application\/json\b/i.test(type) || !(Number(length) <= MOST_BODY_BYTES)) return null;
  const body = await json(request).catch(() => null);
  const { name, value } = (body ?? {}) as Record<string, unknown>;
  return typeof name === "string" && typeof value === "string" ? { name, value } : null;
}
