/** Reads and updates a JSON file of settings that a person may have edited. */
import {
  applyEdits,
  findNodeAtLocation,
  getNodeValue,
  modify,
  parseTree,
  printParseErrorCode,
  type Node,
  type ParseError,
} from "jsonc-parser";
import { fileError } from "../../errors.js";
import { looksBinary } from "../../trace/text/encoding.js";
import { Source } from "../../trace/text/source.js";
import { writeWhole } from "../../trace/write.js";

const MAX_CHARACTERS = 1 << 16;
const MAX_BRACKETS = 500;

export interface JsonFile {
  path: string;
  fields: Record<string, unknown>;
  /** The line on which a field is set, or null. */
  lineOf(field: string): number | null;
}

/** Comments, and a comma after the last item, are allowed. */
export async function readJsonFile(path: string): Promise<JsonFile> {
  const text = await readText(path);
  const lineAt = (offset: number): number => text.slice(0, offset).split("\n").length;
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  if (errors.length > 0) throw fileError(path, lineAt(errors[0].offset), describe(errors[0], text));
  if (tree?.type !== "object") throw fileError(path, 1, "must hold one JSON object");
  const twice = repeatedKey(tree);
  if (twice) throw fileError(path, lineAt(twice.offset), `"${twice.value}" is set twice`);
  const lineOf = (field: string): number | null => {
    const property = findNodeAtLocation(tree, [field])?.parent;
    return property ? lineAt(property.offset) : null;
  };
  const fields = JSON.parse(JSON.stringify(getNodeValue(tree)).normalize("NFC"));
  return { path, fields, lineOf };
}

/** Sets some fields. The other fields, the comments and the layout stay as they are. */
export async function updateJsonFile(path: string, fields: Record<string, unknown>): Promise<void> {
  let text = await readText(path);
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? "  ";
  const formattingOptions = { insertSpaces: indent[0] === " ", tabSize: indent.length };
  for (const [field, value] of Object.entries(fields))
    text = applyEdits(text, modify(text, [field], value, { formattingOptions }));
  await writeWhole(path, [text]);
}

/** With every line end as LF. */
function readText(path: string): Promise<string> {
  return Source.use(path, undefined, async (source) => {
    if (looksBinary(source.head.join("\n")))
      throw source.error(null, "the file is binary, not JSON");
    const tooLarge = source.error(null, "the file is too large to be a file of settings");
    let text = "";
    for await (const lines of source.lines()) {
      text += lines.map((line) => `${line}\n`).join("");
      if (text.length > MAX_CHARACTERS) throw tooLarge;
    }
    text = (text + source.unterminated()).replace(/^\ufeff/, "");
    // The parser calls itself for each bracket that is open.
    if (text.length > MAX_CHARACTERS || text.split(/[[{]/).length > MAX_BRACKETS) throw tooLarge;
    if (text.trim() === "") throw source.error(null, "the file is empty");
    // Names from here go onto boards and back into this file, so a code page is never guessed.
    if (source.guessedLine !== undefined)
      throw source.error(
        text.split("\n").indexOf(source.guessedLine) + 1 || null,
        "the text is in a legacy code page; save the file as UTF-8",
      );
    return text;
  });
}

const MISTAKES: [RegExp, string][] = [
  [/^['‘’“”„]/, 'text needs straight double quotes (")'],
  [/^[\u00a0\u2000-\u200b\u3000]/, "there is a no-break or invisible space; type it again"],
  [/^```/, "remove the Markdown fence"],
  [/^#/, "a comment starts with //"],
];

function describe({ error, offset }: ParseError, text: string): string {
  const rest = text.slice(offset);
  if (rest.trim() === "") return "is not JSON: the file ends too soon";
  const words = printParseErrorCode(error).replace(/\B(?=[A-Z])/g, " ");
  const comma = /\d,$/.test(text.slice(0, offset)) && /^\d/.test(rest);
  const cause = comma
    ? "a number needs a decimal point, and no comma"
    : (MISTAKES.find(([start]) => start.test(rest))?.[1] ?? words.toLowerCase());
  return `is not JSON at \`${rest.split("\n", 1)[0].slice(0, 30)}\`: ${cause}`;
}

/** JSON would let the later one win, unnoticed. */
function repeatedKey({ type, children = [] }: Node): Node | undefined {
  const keys = type === "object" ? children.flatMap((field) => field.children?.[0] ?? []) : [];
  const seen = new Set<string>();
  const twice = keys.find(({ value }) => seen.size === seen.add(value).size);
  return twice ?? children.map(repeatedKey).find(Boolean);
}
