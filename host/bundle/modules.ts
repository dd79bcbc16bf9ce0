/** Espruino modules: `require("NAME")` takes modules/NAME.js, unless the board has it built in. */
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import ts from "typescript";
import { fileError, type InputError } from "../errors.js";
import { listBoards } from "../project/boards.js";
import type { Config } from "../project/config.js";
import { shown } from "./compile.js";
import { parseScript } from "./scopes.js";
import { readScript } from "./script-file.js";

export const MODULES_FOLDER = "modules";
const MODULES_URL = "https://www.espruino.com/modules";
const ENDINGS = [".js", ".min.js"];
const NAME = /^\w[\w.+-]*$/;

/** A line of one of the project's files, counted from 1. */
export interface Place {
  file: string;
  line: number;
}

/** A call of `require`. It has no name if that is worked out as the code runs. */
export interface Requirement extends Place {
  name?: string;
}

export interface BundledModule {
  name: string;
  file: string;
  /** The statement that puts it in the interpreter's cache of modules. */
  code: string;
}

/** `placeOf` is given a line and a column of `code`, counted from 0. */
export function requirementsIn(
  code: string,
  placeOf: (line: number, column: number) => Place,
): Requirement[] {
  const script = parseScript(code);
  const found: Requirement[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isCallExpression(node) && node.expression.getText() === "require") {
      const { line, character } = script.getLineAndCharacterOfPosition(node.getStart());
      const [first] = node.arguments;
      const name = first && ts.isStringLiteralLike(first) ? first.text : undefined;
      found.push({ ...placeOf(line, character), name });
    }
    ts.forEachChild(node, visit);
  };
  visit(script);
  return found;
}

/**
 * The modules that are required, and those that they require, each after all that it needs: the
 * interpreter runs a module as it is cached. Those in `provided` need no file.
 */
export async function gatherModules(
  { folder, board, boards }: Config,
  requirements: Requirement[],
  provided: string[] = [],
): Promise<{ modules: BundledModule[]; warnings: string[] }> {
  const home = shown(join(folder, MODULES_FOLDER));
  const files = await readdir(home).catch((): string[] => []);
  // A board file that lists none may have whatever another board has.
  const builtIn = board.modules ?? (await listBoards()).flatMap(({ modules = [] }) => modules);
  const seen = new Set([...builtIn, ...provided]);
  const modules: BundledModule[] = [];
  const warnings: string[] = [];

  async function add({ name, ...place }: Requirement): Promise<void> {
    if (name === undefined)
      return void warnings.push(
        `${place.file}:${place.line}: require() has no name in quotes, so nothing is bundled for it`,
      );
    if (seen.has(name)) return;
    seen.add(name);
    const found = ENDINGS.map((ending) => name + ending).find((one) => files.includes(one));
    const other = Object.values(boards).find((its) => its.board.modules?.includes(name));
    if (!found && other)
      return void warnings.push(
        `${place.file}:${place.line}: require("${name}") throws on the ${board.name}; call it only where process.env.BOARD is "${other.board.espruinoBoard}"`,
      );
    if (!found || !NAME.test(name)) throw missing(name, place);
    const file = join(home, found);
    const text = await readScript(file);
    for (const inner of requirementsIn(text, (line) => ({ file, line: line + 1 })))
      await add(inner);
    // As a function it runs from Storage, where a string would be copied into RAM.
    const code = `Modules.addCached("${name}",function(){${asAscii(text).trimEnd()}\n});\n`;
    modules.push({ name, file, code });
  }

  function missing(name: string, { file, line }: Place): InputError {
    const refusal = (cause: string): InputError =>
      fileError(file, line, `require(${JSON.stringify(name)}): ${cause}`);
    if (!NAME.test(name) || name.endsWith(".js"))
      return refusal(
        `give just a module's name, and keep the module as ${join(home, "NAME.js")}; your own files and rootlock/app take import`,
      );
    const near = [...files.map((one) => one.replace(/(\.min)?\.js$/, "")), ...builtIn].find(
      (other) => other !== name && other.toLowerCase() === name.toLowerCase(),
    );
    if (near) return refusal(`there is no such module; it is spelt "${near}"`);
    const unlisted = board.modules ? "" : `, or list it under "modules" in ${board.id}`;
    return refusal(
      `the ${board.name} has no such module built in; save ${MODULES_URL}/${name}.js as ${join(home, `${name}.js`)}${unlisted}`,
    );
  }

  for (const requirement of requirements) await add(requirement);
  return { modules, warnings };
}

/** A board reads bytes. In a string, a pattern or a comment, an escape means what its letter did. */
function asAscii(text: string): string {
  return text.replace(/\\[ -~]|\\?([^\t\n -~])/g, (whole, letter?: string) => {
    const digits = letter?.charCodeAt(0).toString(16);
    if (!digits) return whole;
    if (/\s/.test(letter as string) && letter !== "\xa0") return " ";
    return digits.length > 2 ? `\\u${digits.padStart(4, "0")}` : `\\x${digits.padStart(2, "0")}`;
  });
}
