/** Clears away what the other passes leave: nested blocks, constant conditions and idle statements. */
import type * as ES from "estree";
import { isPure } from "./effects.js";
import { become, block, childrenOf, contains, declare, nameOf, sizeOf, type Node } from "./tree.js";

export function simplify(node: Node): void {
  childrenOf(node).forEach(simplify);
  if (node.type === "IfStatement" || node.type === "ConditionalExpression") asCondition(node.test);
  const simpler = simplerThan(node);
  if (simpler) become(node, simpler);
  if ((node.type === "BlockStatement" || node.type === "Program") && node.body.some(isUntidy))
    node.body = (node.body as ES.Statement[]).flatMap(spreadOut);
  if (node.type === "BlockStatement") joinReturns(node.body);
}

/** In nodes. The interpreter reads the second value even where it returns the first. */
const MOST_SKIPPED = 30;

/** `if (a) return b; return c;` becomes `return a ? b : c`, which can then be inlined as an expression. */
function joinReturns(steps: ES.Statement[]): void {
  const resultOf = (step?: ES.Statement): ES.Expression | undefined =>
    step?.type === "ReturnStatement" ? (step.argument ?? undefined) : undefined;
  const [choice, alternate] = [steps.at(-2), resultOf(steps.at(-1))];
  if (choice?.type !== "IfStatement" || choice.alternate || !alternate) return;
  const branch = choice.consequent;
  const consequent = resultOf(branch.type === "BlockStatement" ? branch.body[0] : branch);
  if (!consequent || sizeOf(alternate) > MOST_SKIPPED) return;
  const argument = {
    type: "ConditionalExpression" as const,
    test: choice.test,
    consequent,
    alternate,
  };
  steps.splice(-2, 2, { type: "ReturnStatement", argument });
  joinReturns(steps);
}

/** Undefined unless it is a constant. */
function truthOf(node: Node): boolean | undefined {
  if (nameOf(node) === "undefined") return false;
  return node.type === "Literal" ? Boolean(node.value) : undefined;
}

function isEmpty(node: Node): boolean {
  return node.type === "EmptyStatement" || (node.type === "BlockStatement" && !node.body.length);
}

function simplerThan(node: Node): Node | undefined {
  if (node.type === "UnaryExpression" && node.operator === "!") return opposite(node.argument);
  if (node.type === "LogicalExpression" && truthOf(node.left) !== undefined)
    return truthOf(node.left) === (node.operator === "&&") ? node.right : node.left;
  if (node.type === "ConditionalExpression" && truthOf(node.test) !== undefined)
    return truthOf(node.test) ? node.consequent : node.alternate;
  if (node.type === "ConditionalExpression" && isPure(node.test)) return eitherOf(node);
  if (node.type === "LogicalExpression" && isNeutral(node)) return node.left;
  if (node.type === "BinaryExpression") return wholeResultOf(node);
  if (node.type === "ExpressionStatement" && isPure(node.expression)) return block([]);
  return node.type === "IfStatement" ? simplerIf(node) : undefined;
}

/** Its value, if both branches are the same number. */
function eitherOf({ consequent, alternate }: ES.ConditionalExpression): Node | undefined {
  const value = wholeValueOf(consequent);
  return value !== undefined && value === wholeValueOf(alternate) ? consequent : undefined;
}

/** Whether it is a comparison `&& true`. */
function isNeutral({ left, operator, right }: ES.LogicalExpression): boolean {
  const isComparison = left.type === "BinaryExpression" && /^([!=]==|[<>]=?)$/.test(left.operator);
  return isComparison && operator === "&&" && right.type === "Literal" && right.value === true;
}

const ARITHMETIC: Record<string, (a: number, b: number) => number> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
};

/** Espruino reads some fractions otherwise than Node does, so only whole numbers are worked out. */
function wholeResultOf({ operator, left, right }: ES.BinaryExpression): Node | undefined {
  const [a, b] = [wholeValueOf(left), wholeValueOf(right)];
  // Only a number is left after a subtraction.
  if (b === 0 && operator === "-" && left.type === "BinaryExpression" && left.operator === "-")
    return left;
  if (a === undefined || b === undefined) return undefined;
  const value = ARITHMETIC[operator]?.(a, b);
  if (!Number.isInteger(value)) return undefined;
  const argument: ES.Literal = { type: "Literal", value: Math.abs(value) };
  return value < 0 ? { type: "UnaryExpression", operator: "-", prefix: true, argument } : argument;
}

function wholeValueOf(node: Node): number | undefined {
  if (node.type === "Literal") return Number.isInteger(node.value) ? Number(node.value) : undefined;
  if (node.type !== "UnaryExpression" || node.operator !== "-") return undefined;
  const size = wholeValueOf(node.argument);
  return size && -size;
}

function simplerIf(node: ES.IfStatement): Node | undefined {
  if (node.alternate && isEmpty(node.alternate)) node.alternate = null;
  const { test, consequent, alternate } = node;
  if (truthOf(test) !== undefined) {
    const [taken, dropped] = truthOf(test) ? [consequent, alternate] : [alternate, consequent];
    const declares = dropped && contains(dropped, ({ type }) => type.endsWith("Declaration"));
    return declares ? undefined : (taken ?? block([]));
  }
  if (!isEmpty(consequent)) return undefined;
  if (alternate) return { type: "IfStatement", test: negation(test), consequent: alternate };
  return isPure(test) ? block([]) : undefined;
}

function negation(test: ES.Expression): ES.Expression {
  if (test.type === "UnaryExpression" && test.operator === "!") return test.argument;
  return opposite(test) ?? { type: "UnaryExpression", operator: "!", prefix: true, argument: test };
}

/** `!node` without the `!`, if there is such a thing. */
function opposite(node: Node): ES.Expression | undefined {
  if (truthOf(node) !== undefined) return { type: "Literal", value: !truthOf(node) };
  if (node.type !== "BinaryExpression") return undefined;
  if (node.operator === "===") return { ...node, operator: "!==" };
  return node.operator === "!==" ? { ...node, operator: "===" } : undefined;
}

/** Only the truth of this expression matters. */
function asCondition(node: Node): void {
  if (node.type !== "LogicalExpression") return;
  asCondition(node.left);
  asCondition(node.right);
  const truth = truthOf(node.right);
  if (truth === (node.operator === "&&")) become(node, node.left);
  else if (truth !== undefined && isPure(node.left)) become(node, node.right);
}

function isUntidy(node: Node): boolean {
  if (node.type === "VariableDeclaration") return node.declarations.length !== 1;
  return node.type === "BlockStatement" || node.type === "EmptyStatement";
}

/** ES5's blocks have no scope. One variable to a statement lets each be moved alone. */
function spreadOut(node: ES.Statement): ES.Statement[] {
  if (node.type === "BlockStatement") return node.body;
  if (node.type === "VariableDeclaration" && node.declarations.length !== 1)
    return node.declarations.map(({ id, init }) => declare(nameOf(id), init ?? null));
  return node.type === "EmptyStatement" ? [] : [node];
}
