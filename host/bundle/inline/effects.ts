/** What an expression can do, and so what it may be moved past. The firmware has no getters. */
import type * as ES from "estree";
import { childrenOf, nameOf, type Node, type Survey } from "./tree.js";

export function isConstant(node: Node): boolean {
  if (node.type === "UnaryExpression")
    return node.operator !== "delete" && isConstant(node.argument);
  return node.type === "Literal" ? !(node as ES.RegExpLiteral).regex : nameOf(node) === "undefined";
}

/** Whether it is a constant that may be written out in each of so many places. */
export function isShortConstant(node: Node, places: number): boolean {
  const isLongText =
    node.type === "Literal" &&
    String(node.value).length > MOST_COPIED_CHARACTERS &&
    typeof node.value === "string";
  return isConstant(node) && (places < 2 || !isLongText);
}
const MOST_COPIED_CHARACTERS = 4;

function isPureCall({ callee }: Node & { callee: Node }): boolean {
  if (callee.type !== "MemberExpression") return nameOf(callee) === "isNaN";
  return nameOf(callee.object) === "Math" && nameOf(callee.property) !== "random";
}

/** Whether it changes nothing. It may read anything. */
export function isPure(node: Node): boolean {
  if (node.type === "FunctionExpression") return true;
  if (node.type === "AssignmentExpression" || node.type === "UpdateExpression") return false;
  if (node.type === "UnaryExpression" && node.operator === "delete") return false;
  if (node.type === "CallExpression" && !isPureCall(node)) return false;
  if (node.type === "NewExpression" && !/^(\w+Array|ArrayBuffer)$/.test(nameOf(node.callee)))
    return false;
  return childrenOf(node).every(isPure);
}

/** The parts of a node that always run when it does, in order. */
function certainParts(node: Node): Node[] {
  switch (node.type) {
    case "IfStatement":
    case "ConditionalExpression":
      return [node.test];
    case "LogicalExpression":
      return [node.left];
    case "VariableDeclarator":
      return node.init ? [node.init] : [];
    case "AssignmentExpression":
      // Espruino reads the left of `+=` last, so nothing may move into one.
      if (node.operator !== "=") return [];
      return [...(node.left.type === "Identifier" ? [] : certainParts(node.left)), node.right];
    case "MemberExpression":
      return node.computed ? [node.object, node.property] : [node.object];
    case "Property":
      return [node.value];
    default:
      return /^(Expression|Return)Statement|VariableDeclaration|(Binary|Unary|Call|New|Object|Array)Expression/.test(
        node.type,
      )
        ? childrenOf(node)
        : [];
  }
}

/**
 * Whether `moved` does the same just before a statement as at `place` within it: the place always
 * runs, once, and what runs before it there neither affects `moved` nor is affected.
 */
export function runsFirst(within: Node, place: Node, moved: Node, survey: Survey): boolean {
  const isHarmless = isPure(moved)
    ? isPure
    : (node: Node) =>
        isConstant(node) || node.type === "FunctionExpression" || survey.isFixed(node);
  const reaches = (node: Node): boolean => {
    if (node === place) return true;
    for (const part of certainParts(node)) {
      if (reaches(part)) return true;
      if (!isHarmless(part.type === "Property" ? part.value : part)) return false;
    }
    return false;
  };
  return reaches(within);
}
