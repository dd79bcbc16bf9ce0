/** The part of Espruino's `crypto` module that the firmware uses. */
import { hash } from "node:crypto";

/** Every node that hears a frame hashes what its sender has just hashed, so the latest are kept. */
const KEPT_DIGESTS = 8;
const recent: { message: Buffer; digest: Uint8Array }[] = [];

function digestOf(message: Uint8Array): Uint8Array {
  const known = recent.find((one) => isSame(one.message, message));
  if (known) return known.digest;
  const digest = hash("sha256", message, "buffer");
  if (recent.unshift({ message: Buffer.from(message), digest }) > KEPT_DIGESTS) recent.pop();
  return digest;
}

/** From the end, since messages under one key begin alike. */
function isSame(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let at = a.length - 1; at >= 0; at--) if (a[at] !== b[at]) return false;
  return true;
}

export function sha256(message: Uint8Array): ArrayBuffer {
  return new Uint8Array(digestOf(message)).buffer;
}
