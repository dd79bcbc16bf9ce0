/** Gives the built-ins that the script uses most a variable, whose name can then be shortened. */
import type * as ES from "estree";
import { become, declare, named, nameOf, walk, type Node } from "./tree.js";

/** None of these needs its `this`. */
const BUILT_INS = /^(\w+Array|ArrayBuffer|String\.fromCharCode|Math\.(min|max|abs|floor))$/;
/** Each takes a variable or two on the board, which is not worth fewer bytes than this. */
const LEAST_SAVED_BYTES = 6;
const SHORT_NAME_BYTES = 2;

export function nameBuiltIns(program: ES.Program): void {
  const uses = new Map<string, Node[]>();
  walk(program, (node, parent) => {
    const isCalled = parent && "callee" in parent && parent.callee === node;
    const text = isCalled ? spellingOf(node) : "";
    if (BUILT_INS.test(text)) uses.set(text, [...(uses.get(text) ?? []), node]);
  });
  for (const [text, places] of uses) {
    const declarationBytes = SHORT_NAME_BYTES + text.length + 2;
    const savedBytes = places.length * (text.length - SHORT_NAME_BYTES) - declarationBytes;
    if (savedBytes < LEAST_SAVED_BYTES) continue;
    const name = `${text.replace(".", "")}$0`;
    program.body.unshift(declare(name, { ...places[0] } as ES.Expression));
    for (const place of places) become(place, named(name));
  }
}

function spellingOf(node: Node): string {
  if (node.type === "Identifier") return node.name;
  if (node.type !== "MemberExpression" || node.computed) return "";
  return `${spellingOf(node.object)}.${nameOf(node.property)}`;
}
