/** Passes the events of `watch` on to a live page and to a broker, and their requests back. */
import { secondsFor } from "../device/change/gateway.js";
import type { RoundReport } from "../device/console/lines.js";
import type { Offered, Waiting } from "../device/console/offer.js";
import type { WatchEvent } from "../device/logs/watch.js";
import type { SetAnswer } from "../report/network/connection.js";
import { brokerOf, type MqttOptions } from "./broker.js";
import { LiveHistory } from "./live-history.js";
import { LiveNetwork } from "./live-network.js";
import type { MqttBridge } from "./mqtt-bridge.js";
import { servePage, type PageServer } from "./page-server.js";
import { Requests } from "./requests.js";

export interface GatewayOptions extends MqttOptions {
  /** Serves a live page on loopback: on that port, or with `true` on any. */
  page?: boolean | number;
  /** Gets the page's address, which has a secret in it. */
  onPage?(url: string): void;
  onNotice?(text: string): void;
}

export interface GatewayParts {
  title: string;
  offer(port: string, command: number, waiting: Waiting): Promise<Offered>;
  fail(error: unknown): void;
}

/** Time alone makes a node silent, so the network is judged this often as well as after each event. */
const JUDGING_MS = 1000;

export class Gateway {
  private readonly live = new LiveNetwork();
  private readonly requests = new Requests((command, signal) => this.offer(command, signal));
  private history?: LiveHistory;
  private server?: PageServer;
  private bridge?: MqttBridge;
  private readonly timer = setInterval(() => this.judge(), JUDGING_MS);
  private judging?: NodeJS.Immediate;

  private constructor(
    private readonly options: GatewayOptions,
    private readonly parts: GatewayParts,
  ) {}

  static async open(options: GatewayOptions, parts: GatewayParts): Promise<Gateway> {
    const gateway = new Gateway(options, parts);
    try {
      await gateway.start();
      return gateway;
    } catch (error) {
      await gateway.close();
      throw error;
    }
  }

  take(event: WatchEvent): void {
    if (!this.server && !this.bridge) return;
    if (!this.live.take(event)) {
      if (event.type === "attached")
        this.options.onNotice?.(`${event.port}: this board is of another network, and is left out`);
      return;
    }
    const { network } = this.live;
    const { server } = this;
    if (server && network && network !== this.history?.network) {
      this.history = new LiveHistory(
        network,
        this.parts.title,
        Date.parse(event.time),
        server.send,
      );
      server.send();
    }
    this.history?.take(event);
    if (event.type === "report" && !event.held) this.bridge?.renew(event.node);
    // A board that has just been attached tells all that it holds at once, and only all of it is true.
    this.judging ??= setImmediate(() => this.judge());
  }

  takeRound(port: string, report: RoundReport): void {
    if (!this.live.attached.has(port)) return;
    this.live.takeRound(report, Date.now());
    this.history?.takeRound(report, Date.now());
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    clearImmediate(this.judging);
    this.requests.stop();
    await Promise.all([this.server?.close(), this.bridge?.close()]);
  }

  private async start(): Promise<void> {
    const { page = false, onPage, onNotice } = this.options;
    const broker = await brokerOf(this.options);
    const set = (name: string, text: string): Promise<SetAnswer> =>
      this.requests.set(this.live.network, name, text);
    if (page !== false) {
      const history = (): LiveHistory["history"] | undefined => this.history?.history;
      this.server = await servePage(page === true ? 0 : page, { history, set });
      onPage?.(this.server.url);
    }
    if (!broker) return;
    const { MqttBridge } = await import("./mqtt-bridge.js");
    const notice = (text: string): void => onNotice?.(text);
    this.bridge = new MqttBridge(broker, { set, notice, fail: this.parts.fail });
  }

  /** A request is not kept for a board that is away: by its return the request may be long out of date. */
  private async offer(command: number, signal: AbortSignal): Promise<Offered | null> {
    const { network, bestPort } = this.live;
    if (!network || bestPort === undefined) return null;
    return this.parts.offer(bestPort, command, { seconds: secondsFor({}, network), signal });
  }

  private judge(): void {
    this.judging = undefined;
    const { network, decision } = this.live;
    if (!network) return;
    const nowMs = Date.now();
    const health = this.live.health(nowMs);
    this.history?.judge(health, nowMs);
    this.bridge?.update(network, health, decision);
  }
}
