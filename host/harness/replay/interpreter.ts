/** Runs a script on the real Espruino interpreter, built for Linux. */
import { spawn } from "node:child_process";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { InputError } from "../../errors.js";

/** Starts each line that a script prints for the host, to tell it from the interpreter's banner. */
const MARK = "@@";

export function interpreterPath(): string {
  const path = process.env.ROOTLOCK_ESPRUINO;
  if (!path)
    throw new InputError(
      "set ROOTLOCK_ESPRUINO to Espruino's Linux build; see https://github.com/espruino/Espruino/blob/master/README_Building.md",
    );
  return path.includes("/") ? resolve(path) : path;
}

export interface InterpreterOptions {
  /** A command to run the interpreter under, such as a profiler. */
  under?: string[];
  /** The folder in which the interpreter keeps its flash. By default a new, empty one. */
  folder?: string;
}

/** Runs `script` to its end, and returns the values that it passed to `emit`. */
export async function runOnInterpreter(
  script: string,
  options: InterpreterOptions = {},
): Promise<unknown[]> {
  const [command, ...args] = [...(options.under ?? []), interpreterPath()];
  const scratch = await mkdtemp(join(tmpdir(), "rootlock-"));
  try {
    const file = join(scratch, "script.js");
    const emit = `function emit(value){print("${MARK}"+JSON.stringify(value))}`;
    await writeFile(file, `${emit}\n${script}\n;emit("end");\n`);
    const lines = (await capture(command, [...args, file], options.folder ?? scratch)).split(
      /\r?\n/,
    );
    const values = lines
      .filter((line) => line.includes(MARK))
      .map((line): unknown => JSON.parse(line.slice(line.indexOf(MARK) + MARK.length)));
    const fault = lines.find((line) => /Uncaught|ERROR/.test(line) && !line.includes(MARK));
    if (fault !== undefined || values.pop() !== "end")
      throw new InputError(
        `ROOTLOCK_ESPRUINO (${interpreterPath()}) did not run the script to its end: ${fault ?? "is it Espruino?"}`,
      );
    return values;
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

function capture(command: string, args: string[], cwd: string): Promise<string> {
  return new Promise((done, fail) => {
    // Input stays open and silent: at its end the interpreter's input thread would spin.
    const child = spawn(command, args, { cwd, stdio: ["pipe", "pipe", "ignore"] });
    let output = "";
    child.stdout.setEncoding("latin1").on("data", (text: string) => (output += text));
    child.on("close", () => done(output));
    child.on("error", (error: NodeJS.ErrnoException) =>
      fail(new InputError(`cannot run ${command} (${error.code}); check ROOTLOCK_ESPRUINO`)),
    );
  });
}
