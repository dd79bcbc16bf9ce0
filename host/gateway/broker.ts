/** Which broker `watch --mqtt` talks to, and how it logs in. No message here repeats a password. */
import { readFile } from "node:fs/promises";
import { explainFileError, fileError, InputError } from "../errors.js";

export interface MqttOptions {
  /** `mqtt://[USER@]HOST[:PORT][/PREFIX]`, or `mqtts://` for TLS. The prefix defaults to rootlock. */
  mqtt?: string;
  /** A file whose first line is the password. By default it is `ROOTLOCK_MQTT_PASSWORD`, if set. */
  mqttPasswordFile?: string;
  /** A PEM file of the authorities to trust under TLS, in place of the usual ones. */
  mqttCa?: string;
  /** Home Assistant's prefix for discovery, by default homeassistant. */
  mqttDiscovery?: string;
}

export interface Broker {
  protocol: "mqtt" | "mqtts";
  host: string;
  port: number;
  username?: string;
  password?: string;
  ca?: string;
  prefix: string;
  discoveryPrefix: string;
}

const PORTS = { mqtt: 1883, mqtts: 8883 };
const PASSWORD_WAYS = "--mqtt-password-file or ROOTLOCK_MQTT_PASSWORD";

/** Undefined without `mqtt`. */
export async function brokerOf(options: MqttOptions): Promise<Broker | undefined> {
  const { mqtt, mqttPasswordFile, mqttCa, mqttDiscovery } = options;
  if (mqtt === undefined) {
    if ((mqttPasswordFile ?? mqttCa ?? mqttDiscovery) === undefined) return undefined;
    throw new InputError("the other --mqtt flags need --mqtt, with the broker's address");
  }
  const { protocol, hostname, port, username, pathname } = addressIn(mqtt);
  const scheme = protocol === "mqtts:" ? "mqtts" : "mqtt";
  if (mqttCa !== undefined && scheme === "mqtt")
    throw new InputError("--mqtt-ca is for TLS, so the address must begin with mqtts://");
  const password =
    mqttPasswordFile === undefined
      ? process.env.ROOTLOCK_MQTT_PASSWORD || undefined
      : await passwordIn(mqttPasswordFile);
  if (password !== undefined && username === "")
    throw new InputError(`a password needs a user's name: ${scheme}://USER@HOST/PREFIX`);
  return {
    protocol: scheme,
    host: hostname.replace(/^\[|\]$/g, ""),
    port: Number(port) || PORTS[scheme],
    username: decoded(username) || undefined,
    password,
    ca: mqttCa === undefined ? undefined : await certificatesIn(mqttCa),
    prefix: prefixIn("the prefix of --mqtt", decoded(pathname)) || "rootlock",
    discoveryPrefix: prefixIn("--mqtt-discovery", mqttDiscovery ?? "") || "homeassistant",
  };
}

function addressIn(text: string): URL {
  if (/\/\/[^/@]*:.*@/s.test(text))
    throw new InputError(
      `other users can read a command line, so --mqtt takes no password; use ${PASSWORD_WAYS}`,
    );
  const url = URL.canParse(text) && !/[?#]/.test(text) ? new URL(text) : undefined;
  if (url?.hostname && /^mqtts?:$/.test(url.protocol)) return url;
  throw new InputError("--mqtt must be like mqtt://HOST:1883/PREFIX or mqtts://USER@HOST/PREFIX");
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new InputError("in the address of --mqtt, write a % as %25");
  }
}

function prefixIn(what: string, text: string): string {
  const prefix = text.replace(/^\/+|\/+$/g, "");
  if (!/^\$|[+#\p{C}]/u.test(prefix) && prefix.length <= 200) return prefix;
  throw new InputError(`${what} must be a topic of up to 200 characters with no +, # or first $`);
}

async function textOf(path: string): Promise<string> {
  const bytes = await readFile(path).catch((error: unknown) => {
    throw explainFileError(path, error);
  });
  // PowerShell writes UTF-16. The decoder drops the mark that says so, and UTF-8's too.
  const marked = { fffe: "utf-16le", feff: "utf-16be" }[bytes.toString("hex", 0, 2)];
  return new TextDecoder(marked).decode(bytes);
}

async function passwordIn(path: string): Promise<string> {
  const [password] = (await textOf(path)).split(/[\r\n]/, 1);
  if (password === "" || password.length > 10_000)
    throw fileError(path, 1, "expected the password on this line");
  return password;
}

async function certificatesIn(path: string): Promise<string> {
  const text = await textOf(path);
  if (text.includes("-----BEGIN CERTIFICATE-----")) return text;
  throw fileError(path, null, "expected certificates in PEM form");
}
