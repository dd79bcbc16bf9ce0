/** The manual is true: its commands run, its links lead somewhere, and its flags exist. */
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { rootlock, ROOT, scratchFolder } from "../support/cli.js";

const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"), { recursive: true }).map((name) => join("docs", name)),
].filter((page) => page.endsWith(".md"));
const FIRST = "simulate --nodes 5 --rounds 200 --loss 0.2 --seed 1";
const read = (page) => readFileSync(join(ROOT, page), "utf8");

function commandsIn(text, language, prompt = "") {
  const blocks = [...text.matchAll(new RegExp("```" + language + "\\n(.*?)```", "gs"))];
  return blocks
    .flatMap(([, block]) => block.replaceAll("\\\n", "").split("\n"))
    .filter((line) => line.startsWith(`${prompt}rootlock `) || line.startsWith("cd "))
    .map((line) => line.replace(`${prompt}rootlock `, "").replace(/ +#.*/, "").split(/ +/));
}

let first;
/** Puts site.trace in a folder that a page goes to, with the nodes of the project there. */
async function giveTrace(cwd) {
  const { stdout } = await (first ??= rootlock(FIRST.split(" ")));
  const config = join(cwd, "rootlock.json");
  const nodes = existsSync(config) && JSON.parse(readFileSync(config, "utf8")).nodes;
  const named = nodes ? stdout.replace(/\["0".*?\]/, JSON.stringify(nodes)) : stdout;
  writeFileSync(join(cwd, "site.trace"), named);
}

const helps = new Map();
function helpOf(command) {
  if (!helps.has(command))
    helps.set(
      command,
      rootlock([command, "--help"]).then(({ stdout }) => stdout),
    );
  return helps.get(command);
}

async function expectKnownFlags([command, ...args]) {
  const [options] = (await helpOf(command)).split("\nExample");
  expect(options).toContain(`Usage: rootlock ${command}`);
  for (const flag of args.filter((arg) => /^--\w/.test(arg))) expect(options).toContain(`${flag} `);
}

/** package.test.ts follows these. */
const FOLLOWED = ["README.md", join("docs", "guides", "first-network.md")];

test.each(PAGES.filter((page) => !FOLLOWED.includes(page) && commandsIn(read(page), "sh").length))(
  "the commands of %s run",
  async (page) => {
    let cwd = scratchFolder();
    await giveTrace(cwd);
    for (const args of commandsIn(read(page), "sh")) {
      if (args[0] === "cd") {
        await giveTrace((cwd = join(cwd, args[1])));
        continue;
      }
      const { status, stderr } = await rootlock(args, { cwd });
      expect(stderr.replace(/^rootlock: warning: .*\n/gm, ""), args.join(" ")).toBe("");
      expect([0, 1]).toContain(status);
    }
  },
  300_000,
);

test("commands that need hardware or a long time use flags that exist", async () => {
  const commands = PAGES.flatMap((page) => commandsIn(read(page), "console", "$ "));
  expect(commands.length).toBeGreaterThan(5);
  for (const command of commands) await expectKnownFlags(command);
});

test("each command's help has an example, with flags that exist", async () => {
  const commands = (await rootlock(["--help"])).stdout.match(/(?<=^ {2})(?!help)\w+/gm);
  expect(commands).toEqual(expect.arrayContaining(["check", "lab", "verify"]));
  for (const command of commands) {
    const examples = (await helpOf(command)).split("\nExample")[1].match(/(?<=^ {2}rootlock ).*/gm);
    expect(examples.length).toBeGreaterThan(0);
    for (const example of examples) await expectKnownFlags(example.split(" "));
  }
});

test.each(PAGES)("the links of %s lead somewhere", (page) => {
  const broken = [...read(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].filter(
    ([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      if (!existsSync(join(ROOT, target))) return true;
      const headings = read(target).match(/(?<=^#+ ).*/gm) ?? [];
      const anchors = headings.map((heading) =>
        heading
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
      return anchor !== "" && !anchors.includes(anchor);
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});
