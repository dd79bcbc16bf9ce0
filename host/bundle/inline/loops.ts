/** Writes out the short loops of busy code, where counting costs the interpreter as much as the work. */
import type * as ES from "estree";
import { isBusy, isRegular } from "./busy.js";
import { become, block, contains, isCallable, nameOf, sizeOf, walk } from "./tree.js";
import type { Node, Survey } from "./tree.js";

/** In nodes, for all turns together. */
const MOST_WRITTEN_OUT = 100;

export function unrollLoops(survey: Survey): boolean {
  for (const [name, { declaration, reads, writes }] of survey.variables) {
    if (declaration.type !== "VariableDeclarator") continue;
    const loop = survey.parentOf(survey.parentOf(declaration));
    if (loop.type !== "ForStatement" || writes.length !== 1) continue;
    const owner = survey.ownerOf(loop);
    if (owner === survey.program || !(isBusy(owner, survey) || isRegular(owner, survey))) continue;
    const turns = turnsOf(loop, name);
    if (!turns || turns * sizeOf(loop.body) > MOST_WRITTEN_OUT) continue;
    const isInTheWay = (node: Node): boolean =>
      isCallable(node) || /^(Break|Continue|VariableDecl)/.test(node.type);
    if (contains(loop.body, isInTheWay) || !reads.every((read) => survey.isWithin(read, loop)))
      continue;
    become(loop, block(Array.from({ length: turns }, (_, turn) => inTurn(loop.body, name, turn))));
    return true;
  }
  return false;
}

/** N, if the loop is `for (var counter = 0; counter < N; counter++)`. */
function turnsOf({ init, test, update }: ES.ForStatement, counter: string): number | undefined {
  if (init?.type !== "VariableDeclaration" || init.declarations.length !== 1) return undefined;
  const first = init.declarations[0].init;
  if (first?.type !== "Literal" || first.value !== 0) return undefined;
  if (update?.type !== "UpdateExpression" || update.operator !== "++") return undefined;
  if (test?.type !== "BinaryExpression" || test.operator !== "<") return undefined;
  if (nameOf(test.left) !== counter || nameOf(update.argument) !== counter) return undefined;
  const turns = test.right.type === "Literal" && test.right.value;
  return Number.isInteger(turns) ? (turns as number) : undefined;
}

function inTurn(body: ES.Statement, counter: string, turn: number): ES.Statement {
  const copy = structuredClone(body);
  walk(copy, (node) => {
    if (node.type === "Identifier" && node.name === counter)
      become(node, { type: "Literal", value: turn });
  });
  return copy;
}
