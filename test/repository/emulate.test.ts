/** What `npm run emulate` does before it starts Renode, which these tests do not need. */
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readImage } from "../../bench/emulate/image.js";
import { folder } from "../support/boards.js";
import { ROOT } from "../support/cli.js";

/** The SoftDevice's mark at 0x3004, a byte at 0x1f000, and a bootloader's address beyond the flash. */
const HEX = [
  ":04300400DBE5B15106",
  ":020000040001F9",
  ":01F000002AE5",
  ":020000041000EA",
  ":041014000080070051",
  ":00000001FF",
];

function file(content) {
  const path = join(folder(), "image");
  writeFileSync(path, content);
  return path;
}

test("an image reads the same as Intel HEX and raw", async () => {
  const flash = await readImage(file(`\ufeff${HEX.join("\r\n")}\r\n\r\n`));
  expect([flash.length, flash[0x1014], flash[0x1f000]]).toEqual([512 * 1024, 0xff, 42]);
  expect(flash.equals(await readImage(file(flash.subarray(0, 0x20000))))).toBe(true);
});

test.for([
  [HEX.join("\n").replace("2A", "2B"), /line 3.*not a sound line|:3: .*not a sound line/],
  [HEX.slice(1).join("\n"), /with the SoftDevice/],
  ["", /with the SoftDevice/],
])("a wrong image is refused: %#", async ([content, message]) => {
  await expect(readImage(file(content))).rejects.toThrow(message);
});

test("it says so when it is skipped", () => {
  const emulate = (...words) =>
    spawnSync(process.execPath, [join(ROOT, "dist/bench/emulate/main.js"), ...words], {
      env: { ROOTLOCK_RENODE: join(ROOT, "no-renode") },
      encoding: "utf8",
    });
  const image = file(HEX.join("\n"));
  expect(emulate()).toMatchObject({ status: 0, stdout: expect.stringMatching(/^skipped.*IMAGE/) });
  expect(emulate(image)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^skipped.*renode/),
  });
});
