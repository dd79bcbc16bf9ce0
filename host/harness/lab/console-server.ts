/** One board's console on a loopback TCP port. All who connect see what the board prints. */
import { once } from "node:events";
import { createServer, type AddressInfo, type Socket } from "node:net";
import { InputError } from "../../errors.js";

const HOST = "127.0.0.1";
/** Output for a reader that has fallen this far behind is dropped, as a serial line would drop it. */
const MOST_UNSENT_BYTES = 1 << 20;
/** A web page can make a browser send this to a local port, with code of its choice to follow. */
const HTTP_REQUEST = /^[A-Z]{3,7} [/*]/;

/** Given the way to answer one connection, returns what takes its input. */
export type Connector = (write: (text: string) => void) => (text: string) => void;

export class ConsoleServer {
  private readonly sockets = new Set<Socket>();
  private readonly server = createServer({ noDelay: true });

  /** Returns the port's name. With 0, any port that is free will do. */
  async listen(port: number, connector: Connector): Promise<string> {
    this.server.on("connection", (socket) => this.accept(socket, connector));
    await once(this.server.listen(port, HOST), "listening").catch(
      (error: NodeJS.ErrnoException) => {
        const cause = error.code === "EADDRINUSE" ? "it is in use" : error.message;
        throw new InputError(`cannot listen on TCP port ${port}: ${cause}`);
      },
    );
    return `tcp://${HOST}:${(this.server.address() as AddressInfo).port}`;
  }

  write(text: string): void {
    for (const socket of this.sockets) send(socket, text);
  }

  close(): Promise<void> {
    for (const socket of this.sockets) socket.destroy();
    return new Promise((done) => this.server.close(() => done()));
  }

  private accept(socket: Socket, connector: Connector): void {
    const type = connector((text) => send(socket, text));
    let first = true;
    this.sockets.add(socket);
    socket.on("error", () => socket.destroy());
    socket.on("close", () => this.sockets.delete(socket));
    socket.setEncoding("latin1").on("data", (text: string) => {
      if (first && HTTP_REQUEST.test(text)) socket.destroy();
      else type(text);
      first = false;
    });
  }
}

/** What is printed in one turn of the event loop goes out together. */
function send(socket: Socket, text: string): void {
  if (!socket.writable || socket.writableLength > MOST_UNSENT_BYTES) return;
  if (!socket.writableCorked) {
    socket.cork();
    process.nextTick(() => socket.uncork());
  }
  socket.write(text, "latin1");
}
