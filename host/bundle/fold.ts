/**
 * Writes a network's settings into the firmware as constants, and drops the branches that they rule
 * out. So the source can ask `if (settings.wakeRounds)`, and a bundle that never sleeps has neither
 * the question nor, once rollup has seen that nothing calls it, the code.
 */
import ts from "typescript";
import { Constants, type Constant } from "./fold-constants.js";

const { factory, SyntaxKind } = ts;

export function folding(settings: object) {
  return (program: ts.Program): ts.TransformerFactory<ts.SourceFile> => {
    const constants = new Constants(program.getTypeChecker(), settings as Constant);
    return (context) => (file) => {
      const visit = (node: ts.Node): ts.Node | undefined => {
        if (ts.isTypeNode(node) || ts.isEnumDeclaration(node) || ts.isImportDeclaration(node))
          return node;
        const folded = fold(node, constants, visit);
        return folded === node ? ts.visitEachChild(node, visit, context) : folded;
      };
      return ts.visitEachChild(file, visit, context);
    };
  };
}

type Visit = (node: ts.Node) => ts.Node | undefined;

/** Returns the node itself if only its children may change, and undefined to drop it. */
function fold(node: ts.Node, constants: Constants, visit: Visit): ts.Node | undefined {
  const value = isValue(node) ? constants.of(node) : undefined;
  if (value !== undefined && typeof value !== "object") return literal(value);
  const isGone = (one: ts.Node): boolean => constants.ofDeclaration(one) !== undefined;
  if (ts.isVariableStatement(node)) {
    const { declarations } = node.declarationList;
    const isSettings = declarations[0].name.getText() === "settings";
    if (!isSettings && declarations.every(isGone)) return undefined;
  }
  if (ts.isShorthandPropertyAssignment(node)) {
    const its = constants.of(node.name);
    if (its !== undefined && typeof its !== "object")
      return factory.createPropertyAssignment(node.name.text, literal(its));
  }
  if (ts.isIfStatement(node)) {
    const condition = constants.of(node.expression);
    const taken = condition ? node.thenStatement : node.elseStatement;
    if (condition !== undefined) return (taken && visit(taken)) ?? nothingFor(node);
  }
  if (ts.isConditionalExpression(node)) {
    const condition = constants.of(node.condition);
    if (condition !== undefined) return visit(condition ? node.whenTrue : node.whenFalse);
  }
  if (ts.isBinaryExpression(node)) {
    const { left, operatorToken, right } = node;
    const isAnd = operatorToken.kind === SyntaxKind.AmpersandAmpersandToken;
    // Had the left side settled it, the whole would have been constant.
    if (
      (isAnd || operatorToken.kind === SyntaxKind.BarBarToken) &&
      constants.of(left) !== undefined
    )
      return visit(right);
    const other = constants.of(right);
    if (isAnd && other === true && isCondition(node)) return visit(left);
    if (other === NEUTRAL[operatorToken.kind] && other !== undefined && isBits(left))
      return visit(left);
  }
  return node;
}

/** What changes nothing on the right of these, if the left is a 32-bit integer already. */
const NEUTRAL: Partial<Record<ts.SyntaxKind, number>> = {
  [SyntaxKind.AmpersandToken]: -1,
  [SyntaxKind.CaretToken]: 0,
};

function isBits(node: ts.Node): boolean {
  if (ts.isParenthesizedExpression(node)) return isBits(node.expression);
  return ts.isBinaryExpression(node) && node.operatorToken.kind === SyntaxKind.CaretToken;
}

/** Whether only the node's truth matters. */
function isCondition(node: ts.Node): boolean {
  return ts.isIfStatement(node.parent) && node.parent.expression === node;
}

/** Whether it is read as a value, and is not a name that is being declared or looked up. */
function isValue(node: ts.Node): boolean {
  if (ts.isLiteralExpression(node) || !ts.isExpression(node)) return false;
  const { name, propertyName } = node.parent as Partial<ts.BindingElement>;
  return name !== node && propertyName !== node;
}

function nothingFor(node: ts.Node): ts.Node | undefined {
  const isElse = ts.isIfStatement(node.parent) && node.parent.elseStatement === node;
  return ts.isBlock(node.parent) || isElse ? undefined : factory.createEmptyStatement();
}

function literal(value: number | boolean | string): ts.Expression {
  if (typeof value === "string") return factory.createStringLiteral(value);
  if (typeof value === "boolean") return value ? factory.createTrue() : factory.createFalse();
  // Sums of hundredths come out with a tail of nines, which would only take room.
  const size = Number.isInteger(value) ? Math.abs(value) : +Math.abs(value).toPrecision(12);
  const digits = factory.createNumericLiteral(size);
  return value < 0 ? factory.createPrefixMinus(digits) : digits;
}
