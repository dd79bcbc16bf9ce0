/**
 * The file with a network's key. It is one line: the format and its version, the key in
 * hexadecimal, and a checksum that tells a damaged key from another key.
 */
import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { appendFile, chmod, readFile, stat } from "node:fs/promises";
import { basename, dirname, isAbsolute, join } from "node:path";
import { crc32 } from "node:zlib";
import { KeyFile } from "../../firmware/board/platform.js";
import { explainFileError, fileError } from "../errors.js";
import { makeFolder, writeWhole } from "../trace/write.js";

export const KEY_FILE = "rootlock.key";
const FORMAT = "rootlock-key";
const VERSION = 1;
const OWNER_ONLY = 0o600;
const LARGEST_FILE_BYTES = 4096;
const REMEDY =
  "restore it, or make a new key with `rootlock key --change` and flash every board again";

/** Where a project keeps its key. */
export interface KeyPlace {
  folder: string;
  keyFile?: string;
}

export interface MakeKeyOptions {
  /** The file's path from the folder. Defaults to rootlock.key. */
  name?: string;
  /** Replace a key that is there already. By default it is kept. */
  replace?: boolean;
}

export function keyPath(folder: string, name: string): string {
  return isAbsolute(name) ? name : join(folder, name);
}

/** Makes a key that only its owner can read and that git ignores. Returns the name for `keyFile`. */
export async function makeKey(
  folder: string,
  { name = KEY_FILE, replace = false }: MakeKeyOptions = {},
): Promise<string> {
  const path = keyPath(folder, name);
  const keep = !replace && existsSync(path);
  if (keep) await readKey({ folder, keyFile: name });
  await makeFolder(dirname(path));
  await ignoreInGit(path);
  try {
    // The file is private before the key is in it, and `writeWhole` keeps it so.
    if (!keep) await appendFile(path, "", { mode: OWNER_ONLY });
    await chmod(path, OWNER_ONLY);
  } catch (error) {
    throw explainFileError(path, error);
  }
  if (!keep) await writeWhole(path, [formatKey(randomBytes(KeyFile.KeyBytes)), "\n"]);
  return name;
}

/** The network's key, or undefined for an open network. No error shows what the file holds. */
export async function readKey({ folder, keyFile }: KeyPlace): Promise<Uint8Array | undefined> {
  if (keyFile === undefined) return undefined;
  const path = keyPath(folder, keyFile);
  if (!existsSync(path)) throw fileError(path, null, `the key file is missing; ${REMEDY}`);
  const text = await readSmallFile(path).catch((error: unknown) => {
    throw explainFileError(path, error);
  });
  // Byte order marks, UTF-16, and the spaces and line ends of an editor or a password manager.
  const words =
    text
      .toLowerCase()
      .replaceAll("\0", "")
      .match(/[!-~]+/g) ?? [];
  const [format, version, digits = ""] = words;
  if (format === FORMAT && /^\d{1,3}$/.test(version) && Number(version) > VERSION)
    throw fileError(path, null, "the key file is from a newer Rootlock; update this one");
  const key = Buffer.from(digits, "hex");
  if (key.length !== KeyFile.KeyBytes || words.join(" ") !== formatKey(key))
    throw fileError(path, null, `the key file is damaged; ${REMEDY}`);
  return new Uint8Array(key);
}

function formatKey(key: Buffer): string {
  const checksum = crc32(key).toString(16).padStart(8, "0");
  return `${FORMAT} ${VERSION} ${key.toString("hex")} ${checksum}`;
}

/** Empty for what cannot be a key file, such as a folder or a device that never ends. */
async function readSmallFile(path: string): Promise<string> {
  const file = await stat(path);
  return file.isFile() && file.size <= LARGEST_FILE_BYTES ? readFile(path, "latin1") : "";
}

/** Lists the file in the .gitignore beside it. */
async function ignoreInGit(path: string): Promise<void> {
  const list = join(dirname(path), ".gitignore");
  const pattern = basename(path).replace(/[\\*?[\]#! ]/g, "\\$&");
  try {
    const text = existsSync(list) ? await readFile(list, "utf8") : "";
    if (text.split(/\r?\n/).includes(pattern)) return;
    await appendFile(list, `${/(^|\n)$/.test(text) ? "" : "\n"}${pattern}\n`);
  } catch (error) {
    throw explainFileError(list, error);
  }
}
