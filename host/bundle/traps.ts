/** Finds what Espruino lacks, or runs differently from Node, in JavaScript meant for a board. */
import ts from "typescript";
import { declarations, isCaught, isVariable, parseScript, walkScope } from "./scopes.js";

/** Lines and columns count from 0. */
export interface Trap {
  line: number;
  column: number;
  problem: string;
}

const MISSING_GLOBALS = new Set("Map Set WeakMap WeakSet Symbol Proxy Reflect BigInt".split(" "));
const MISSING_STATICS = new Set(
  "Math.imul Math.clz32 Math.trunc Math.log2 Number.isInteger Array.from Object.freeze".split(" "),
);
const { SyntaxKind: Kind } = ts;

/** Syntax that TypeScript's ES5 output no longer has, so it marks code that went round it. */
const NEWER_SYNTAX = new Map([
  [Kind.ObjectBindingPattern, "destructuring"],
  [Kind.ArrayBindingPattern, "destructuring"],
  [Kind.SpreadElement, "spread"],
  [Kind.SpreadAssignment, "spread"],
  [Kind.DotDotDotToken, "rest parameters"],
  [Kind.ComputedPropertyName, "computed keys"],
  [Kind.QuestionDotToken, "?."],
  [Kind.AsteriskAsteriskToken, "**"],
  [Kind.AsyncKeyword, "async functions"],
  [Kind.YieldExpression, "generators"],
  [Kind.ClassDeclaration, "classes unless they are compiled to ES5"],
  [Kind.ClassExpression, "classes unless they are compiled to ES5"],
  [Kind.LabeledStatement, "labels"],
]);

export function findTraps(code: string): Trap[] {
  const file = parseScript(code);
  const traps: Trap[] = [];
  const report = (node: ts.Node, problem: string): void => {
    const { line, character } = file.getLineAndCharacterOfPosition(node.getStart());
    traps.push({ line, column: character, problem });
  };
  const visit = (node: ts.Node): void => {
    const problem = lacking(node) ?? different(node);
    if (problem) report(node, problem);
    if (ts.isSourceFile(node) || (ts.isBlock(node) && ts.isFunctionLike(node.parent)))
      for (const use of earlyUses(node))
        report(use, `Espruino does not hoist: move the declaration of ${use.text} above this use`);
    ts.forEachChild(node, visit);
  };
  visit(file);
  return traps;
}

function lacking(node: ts.Node): string | undefined {
  const syntax = NEWER_SYNTAX.get(node.kind);
  if (syntax) return `Espruino lacks ${syntax}`;
  if (ts.isParameter(node) && node.initializer) return "Espruino lacks default parameters";
  if (isVariable(node) && MISSING_GLOBALS.has(node.text)) return `Espruino lacks ${node.text}`;
  if (isVariable(node) && node.text === "of") return "Espruino cannot have a variable named of";
  if (isVariable(node) && /^__(awaiter|generator)$/.test(node.text))
    return "Espruino lacks async functions and generators";
  if (ts.isPropertyAccessExpression(node)) {
    if (node.name.text === "copyWithin") return "Espruino lacks copyWithin";
    if (ts.isIdentifier(node.expression) && MISSING_STATICS.has(node.getText()))
      return `Espruino lacks ${node.getText()}`;
  }
  if (ts.isDefaultClause(node) && node.parent.clauses.at(-1) !== node)
    return "Espruino needs default to be the last case";
  if (ts.isElementAccessExpression(node) && operatorOf(node.argumentExpression) === Kind.CommaToken)
    return "Espruino lacks the comma operator in an index";
  return undefined;
}

function different(node: ts.Node): string | undefined {
  if (ts.isVariableDeclarationList(node) && node.flags & ts.NodeFlags.BlockScoped)
    return "Espruino scopes let and const differently; compile them to var";
  if (
    ts.isNewExpression(node) &&
    node.arguments?.length === 3 &&
    node.arguments[2].getText() === "0"
  )
    return "on Espruino a view of length 0 spans the whole buffer";
  if (!ts.isBinaryExpression(node) || !isAssignment(node)) return undefined;
  const { left, right } = node;
  if (ts.isPropertyAccessExpression(left) && left.name.text === "length")
    return "Espruino cannot assign to length; use splice";
  if (
    ts.isBinaryExpression(right) &&
    isAssignment(right) &&
    ts.isElementAccessExpression(right.left)
  )
    return "on Espruino a chained assignment through a typed array passes on the truncated value";
  if (operatorOf(node) !== Kind.EqualsToken && callsOwnCode(right))
    return `Espruino reads the left side of ${node.operatorToken.getText()} after the call; make the call first`;
  return undefined;
}

function operatorOf(node: ts.Node): ts.SyntaxKind | undefined {
  return ts.isBinaryExpression(node) ? node.operatorToken.kind : undefined;
}

function isAssignment({ operatorToken: { kind } }: ts.BinaryExpression): boolean {
  return kind >= Kind.FirstAssignment && kind <= Kind.LastAssignment;
}

/** Only the program's own functions can change its variables, and built-ins are not declared in it. */
function callsOwnCode(node: ts.Node): boolean {
  if (ts.isCallExpression(node) && ts.isIdentifier(node.expression))
    for (let scope: ts.Node | undefined = node; scope; scope = scope.parent)
      if (
        (ts.isSourceFile(scope) || ts.isBlock(scope)) &&
        declarations(scope).has(node.expression.text)
      )
        return true;
  return ts.forEachChild(node, callsOwnCode) ?? false;
}

function earlyUses(scope: ts.Node): ts.Identifier[] {
  const declared = declarations(scope);
  if (scope.parent && ts.isFunctionLike(scope.parent))
    for (const { name } of scope.parent.parameters) declared.delete(name.getText());
  const uses: ts.Identifier[] = [];
  walkScope(scope, (node) => {
    if (isVariable(node) && !isCaught(node) && node.getStart() < (declared.get(node.text) ?? 0))
      uses.push(node);
  });
  return uses;
}

/** Terser leaves out a block's last semicolon, and Espruino throws if a function ends in a bare `return`. */
export function withReturnsEnded(code: string): string {
  const ends: number[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isReturnStatement(node) && !node.expression && code[node.end - 1] !== ";")
      ends.push(node.end);
    ts.forEachChild(node, visit);
  };
  if (/return\s*\}/.test(code)) visit(parseScript(code));
  return ends.reduceRight((text, end) => `${text.slice(0, end)};${text.slice(end)}`, code);
}
