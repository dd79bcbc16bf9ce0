/** The firmware that the user supplies: Espruino for the MDBT42Q with its SoftDevice, as Intel HEX or raw. */
import { readFile } from "node:fs/promises";
import { fileError } from "../../host/errors.js";

const FLASH_BYTES = 0x80000;
const ERASED = 0xff;
/** The SoftDevice has this word at this place, and Espruino begins where it ends. */
const SOFTDEVICE = { magicAt: 0x3004, magic: 0x51b1e5db, endsAt: 0x1f000 };
const RECORD = { data: 0, segment: 2, linear: 4, framingBytes: 5 };

/** The whole of the chip's flash. */
export async function readImage(path: string): Promise<Buffer> {
  const bytes = await readFile(path).catch((error: NodeJS.ErrnoException) => {
    throw fileError(path, null, `cannot be read (${error.code})`);
  });
  const flash = Buffer.alloc(FLASH_BYTES, ERASED);
  const text = bytes.toString().trimStart();
  if (text.startsWith(":")) copyRecords(path, text, flash);
  else bytes.copy(flash);
  const hasSoftDevice = flash.readUInt32LE(SOFTDEVICE.magicAt) === SOFTDEVICE.magic;
  if (!hasSoftDevice || flash[SOFTDEVICE.endsAt] === ERASED)
    throw fileError(path, null, "is not an MDBT42Q's flash, with the SoftDevice and then Espruino");
  return flash;
}

/** What lies beyond the flash is left out. It would send the boot through a bootloader. */
function copyRecords(path: string, text: string, flash: Buffer): void {
  let base = 0;
  for (const [index, line] of text
    .trimEnd()
    .split(/\r\n?|\n/)
    .entries()) {
    const record = Buffer.from(line.trim().slice(1), "hex");
    const sum = record.reduce((total, byte) => total + byte, 0);
    if (record.length !== record[0] + RECORD.framingBytes || sum % 256 !== 0)
      throw fileError(path, index + 1, "is not a sound line of Intel HEX");
    const [type, data] = [record[3], record.subarray(4, -1)];
    if (type === RECORD.data) data.copy(flash, base + record.readUInt16BE(1));
    if (type === RECORD.segment) base = record.readUInt16BE(4) * 0x10;
    if (type === RECORD.linear) base = record.readUInt16BE(4) * 0x10000;
  }
}
