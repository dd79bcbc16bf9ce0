/** A frame's tag under the network's key: the first 32 bits of HMAC-SHA-256 (RFC 2104). */
import type { Espruino } from "../board/espruino.js";
import { KeyFile } from "../board/platform.js";
import type { Seal } from "../tdma/frame.js";

const enum Hmac {
  BlockBytes = 64,
  DigestBytes = 32,
  InnerPad = 0x36,
  OuterPad = 0x5c,
}

/** The key's bytes, as a string. Throws if Storage has none. */
export function storedKey(board: Espruino): string {
  const file = board.require("Storage").read(KeyFile.Name) || "";
  if (file.length !== 4 + KeyFile.KeyBytes || file.substr(0, 4) !== KeyFile.Start)
    throw "the network's key is missing or damaged: flash this board again";
  return file.substr(4);
}

/**
 * For messages of `messageBytes`, each followed by the word `suffix`, under a key of at most a
 * block. The tag comes as a little-endian word.
 */
export function createTag(
  sha256: (bytes: Uint8Array) => ArrayBuffer,
  key: string,
  messageBytes: number,
  suffix: number,
): Seal {
  const inner = new Uint8Array(Hmac.BlockBytes + messageBytes + 4);
  const outer = new Uint8Array(Hmac.BlockBytes + Hmac.DigestBytes);
  for (let at = 0; at < Hmac.BlockBytes; at++) {
    // Past the key's end this is NaN, which counts as 0.
    const byte = key.charCodeAt(at);
    inner[at] = byte ^ Hmac.InnerPad;
    outer[at] = byte ^ Hmac.OuterPad;
  }
  inner.set(new Uint8Array(new Int32Array([suffix]).buffer), inner.length - 4);
  // Bound once, because the interpreter takes longer to find a method than to run it.
  const [putMessage, putDigest] = [inner, outer].map((bytes) => {
    const rest = new Uint8Array(bytes.buffer, Hmac.BlockBytes);
    return rest.set.bind(rest);
  });
  return (message) => {
    putMessage(message);
    putDigest(new Uint8Array(sha256(inner)));
    return new Int32Array(sha256(outer))[0];
  };
}
