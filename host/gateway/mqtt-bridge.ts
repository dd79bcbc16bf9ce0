/** `watch --mqtt`: keeps a broker's retained topics true to the network, and takes its requests. */
import { setTimeout as sleep } from "node:timers/promises";
import { connect, type IClientOptions, type IPublishPacket, type MqttClient } from "mqtt";
import type { Network } from "../device/console/lines.js";
import { InputError } from "../errors.js";
import type { Health } from "../model/health.js";
import type { SetAnswer } from "../report/network/connection.js";
import type { Broker } from "./broker.js";
import { announcementsOf, idOf } from "./discovery.js";
import { payloadsOf, Topics } from "./topics.js";

export interface BridgeListener {
  set(name: string, text: string): Promise<SetAnswer>;
  notice(text: string): void;
  /** Trying again would not help. */
  fail(error: unknown): void;
}

const RECONNECT_MS = 2000;
const PARTING_MS = 1500;
const LONGEST_REQUEST_BYTES = 200;
/** A broker's reasons for refusing us, in MQTT 3.1.1 and in 5. */
const WRONG_VERSION = [1, 132];
const WRONG_LOGIN = [4, 5, 134, 135];

export class MqttBridge {
  private readonly client: MqttClient;
  private readonly topics: Topics;
  private network?: Network;
  private announcements = new Map<string, string>();
  /** What the broker should hold. Nothing queues while it is away: it gets all this on its return. */
  private readonly values = new Map<string, string>();
  /** Topics for discovery that the broker holds under our id, perhaps from an earlier project. */
  private readonly found = new Set<string>();
  private hasConnected = false;
  private lastTrouble = "";

  constructor(
    private readonly broker: Broker,
    private readonly listener: BridgeListener,
  ) {
    const { protocol, host, port, username, password, ca, prefix } = broker;
    const topics = (this.topics = new Topics(prefix));
    const options: IClientOptions = {
      ...{ protocol, host, port, username, password, ca },
      // With one id, the broker ends a dead connection, and sends its will, before we are back.
      clientId: idOf(topics),
      protocolVersion: 5,
      reconnectPeriod: RECONNECT_MS,
      reconnectOnConnackError: true,
      resubscribe: false,
      queueQoSZero: false,
      will: { topic: topics.availability, payload: "offline", qos: 1, retain: true },
    };
    this.values.set(topics.availability, "offline");
    this.client = connect(options)
      .on("connect", () => this.onConnect())
      .on("message", (topic, payload, packet) => this.onMessage(topic, payload, packet))
      .on("error", (error) => this.onError(error))
      .on("offline", () => this.lastTrouble || this.complain("the connection is lost"));
  }

  /** `health` is null while no board is attached. The last values then stay, marked as offline. */
  update(network: Network, health: Health | null, decision?: number): void {
    if (network !== this.network) {
      this.network = network;
      for (const topic of this.values.keys())
        if (topic !== this.topics.availability) this.publish(topic, "");
      this.values.clear();
      this.announcements = announcementsOf(this.broker.discoveryPrefix, this.topics, network);
      this.announce();
    }
    const payloads = health ? payloadsOf(this.topics, network, health, decision) : new Map();
    payloads.set(this.topics.availability, health ? "online" : "offline");
    for (const [topic, payload] of payloads) {
      if (this.values.get(topic) !== payload) this.publish(topic, payload);
      this.values.set(topic, payload);
    }
  }

  /** Has the next update send a node's readings even if they are as before, since they are news. */
  renew(node: string): void {
    for (const { name } of this.network?.readings ?? [])
      this.values.delete(this.topics.reading(node, name));
  }

  async close(): Promise<void> {
    const { client, topics } = this;
    this.lastTrouble = "closing";
    if (client.connected) {
      const parting = client.publishAsync(topics.availability, "offline", { qos: 1, retain: true });
      await Promise.race([parting.catch(() => null), sleep(PARTING_MS, null, { ref: false })]);
    }
    await client.endAsync(true);
  }

  private publish(topic: string, payload: string): void {
    if (this.client.connected) this.client.publish(topic, payload, { retain: true });
  }

  private announce(): void {
    for (const [topic, payload] of this.announcements) this.publish(topic, payload);
    this.withdrawOld();
  }

  private withdrawOld(): void {
    if (!this.network) return;
    for (const topic of this.found) {
      if (this.announcements.has(topic)) continue;
      this.publish(topic, "");
      this.found.delete(topic);
    }
  }

  private publishAll(): void {
    this.announce();
    for (const [topic, payload] of this.values) this.publish(topic, payload);
  }

  private onConnect(): void {
    const { discoveryPrefix } = this.broker;
    if (this.lastTrouble) this.listener.notice(`${this.address} is connected`);
    this.lastTrouble = "";
    this.hasConnected = true;
    const topics = [
      `${this.topics.state("+")}/set`,
      `${discoveryPrefix}/status`,
      `${discoveryPrefix}/+/${idOf(this.topics)}/+/config`,
    ];
    // `rap` has the broker say that a request is retained even if it was made a moment ago.
    this.client.subscribe(topics, { qos: 1, rap: true }, (error) => {
      if (error && this.client.connected) this.listener.notice(`${this.address}: ${error.message}`);
    });
    this.publishAll();
  }

  private onMessage(topic: string, payload: Buffer, { retain }: IPublishPacket): void {
    if (topic === `${this.broker.discoveryPrefix}/status`)
      return String(payload) === "online" ? this.publishAll() : undefined;
    // An empty message is how a retained one is removed.
    if (payload.length === 0) return;
    if (topic.endsWith("/config")) return void (this.found.add(topic), this.withdrawOld());
    const ignore = (why: string): void => this.listener.notice(`${topic}: ${why}`);
    if (retain) return ignore("ignored, since it is retained and may be old; publish it without");
    if (payload.length > LONGEST_REQUEST_BYTES) return ignore("ignored, since no value is so long");
    this.listener
      .set(topic.split("/").at(-2) as string, String(payload))
      .then(({ done, message }) => done || ignore(message), this.listener.fail);
  }

  private onError({ code, message }: Error & { code?: unknown }): void {
    if (WRONG_VERSION.includes(code as number) && this.client.options.protocolVersion === 5)
      this.client.options.protocolVersion = 4;
    else if (WRONG_LOGIN.includes(code as number) && !this.hasConnected)
      this.listener.fail(new InputError(`${this.address} refuses this user's name or password`));
    else if (/CERT|SIGNATURE/.test(String(code)))
      this.complain(`${message}; --mqtt-ca names the authority to trust`);
    else this.complain(message || String(code));
  }

  private complain(trouble: string): void {
    if (trouble !== this.lastTrouble)
      this.listener.notice(`${this.address}: ${trouble}; trying again`);
    this.lastTrouble = trouble;
  }

  private get address(): string {
    return `the broker at ${this.broker.host}:${this.broker.port}`;
  }
}
