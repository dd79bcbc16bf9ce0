/**
 * Respells the firmware's finished ES5 in fewer bytes. Each way does the same on Espruino as the
 * longer one, and takes no more variables.
 */
import { parse } from "acorn";
import type * as ES from "estree";
import {
  become,
  childrenOf,
  contains,
  isCallable,
  named,
  nameOf,
  statement,
  walk,
} from "./inline/tree.js";
import type { Callable, Node } from "./inline/tree.js";

const VOID: ES.UnaryExpression = {
  type: "UnaryExpression",
  operator: "void",
  prefix: true,
  argument: { type: "Literal", value: 0 },
};

export function shorten(code: string): ES.Program {
  const program = parse(code, { ecmaVersion: 5 }) as ES.Program;
  const respell = (node: Node): void => {
    childrenOf(node).forEach(respell);
    const shorter = shorterThan(node);
    if (shorter) become(node, shorter);
    if (node.type === "BlockStatement" || node.type === "Program")
      node.body = joinDeclarations(node.body as ES.Statement[]);
  };
  respell(program);
  return program;
}

function shorterThan(node: Node): Node | undefined {
  if (node.type === "Literal" && typeof node.value === "boolean")
    return not({ type: "Literal", value: Number(!node.value) });
  if (node.type === "BinaryExpression" && /^[!=]==$/.test(node.operator) && areNumbers(node))
    return { ...node, operator: node.operator === "===" ? "==" : "!=" };
  if (node.type === "BinaryExpression" || node.type === "AssignmentExpression")
    return nameOf(node.right) === "undefined" ? { ...node, right: VOID } : undefined;
  if (node.type === "IfStatement") return asGuardedCall(withoutBraces(node));
  if (/^(For|While)Statement/.test(node.type))
    return { ...node, body: unwrapped((node as ES.WhileStatement).body) } as Node;
  if (node.type === "FunctionExpression") return node.id ? undefined : arrowFor(node);
  if (node.type !== "FunctionDeclaration") return undefined;
  const init = arrowFor(node);
  const declarations = [{ type: "VariableDeclarator" as const, id: named(nameOf(node.id)), init }];
  return init && { type: "VariableDeclaration", kind: "var", declarations };
}

/** Whether both sides are certain to be numbers, which are equal in only one sense. */
function areNumbers({ left, right }: ES.BinaryExpression): boolean {
  return [left, right].every((side) =>
    side.type === "BinaryExpression"
      ? /^([-*/%&|^]|<<|>>>?)$/.test(side.operator)
      : side.type === "Literal" && typeof side.value === "number",
  );
}

function not(argument: ES.Expression): ES.Expression {
  return { type: "UnaryExpression", operator: "!", prefix: true, argument };
}

/** An arrow has no `this` or `arguments` of its own. */
function arrowFor({ params, body }: Callable): ES.ArrowFunctionExpression | undefined {
  let needsOwn = false;
  walk(body, (node) => {
    needsOwn ||= node.type === "ThisExpression" || nameOf(node) === "arguments";
    return !isCallable(node);
  });
  if (needsOwn) return undefined;
  const [first] = body.body;
  const result = first?.type === "ReturnStatement" ? first.argument : undefined;
  return { type: "ArrowFunctionExpression", params, body: result ?? body, expression: !!result };
}

function withoutBraces(node: ES.IfStatement): ES.IfStatement {
  const { consequent, alternate } = node;
  // An inner `if` would take the outer one's `else`.
  const mustKeep = alternate && contains(consequent, ({ type }) => type === "IfStatement");
  return {
    ...node,
    consequent: mustKeep ? consequent : unwrapped(consequent),
    alternate: alternate && unwrapped(alternate),
  };
}

/** `if (a) f()` becomes `a && f()`, unless that would need brackets. */
function asGuardedCall(node: ES.IfStatement): ES.Statement {
  const { test, consequent, alternate } = node;
  if (alternate || consequent.type !== "ExpressionStatement") return node;
  if (consequent.expression.type !== "CallExpression") return node;
  const isNegated = test.type === "UnaryExpression" && test.operator === "!";
  const [left, operator] = isNegated ? [test.argument, "||" as const] : [test, "&&" as const];
  const isLooser =
    /^(Assignment|Conditional)/.test(left.type) ||
    (left.type === "LogicalExpression" && left.operator !== operator);
  if (isLooser) return node;
  return statement({ type: "LogicalExpression", operator, left, right: consequent.expression });
}

function unwrapped(body: ES.Statement): ES.Statement {
  if (body.type !== "BlockStatement" || body.body.length !== 1) return body;
  return /^(Expression|Return|If|Throw)Statement/.test(body.body[0].type) ? body.body[0] : body;
}

function joinDeclarations(statements: ES.Statement[]): ES.Statement[] {
  const joined: ES.Statement[] = [];
  for (const one of statements) {
    const last = joined.at(-1);
    if (last?.type === "VariableDeclaration" && one.type === "VariableDeclaration")
      last.declarations.push(...one.declarations);
    else joined.push(one);
  }
  return joined;
}
