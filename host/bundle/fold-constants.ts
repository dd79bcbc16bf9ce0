/** Works out which expressions of the firmware are constant for one network's settings. */
import ts from "typescript";
import { historyWindow } from "../../firmware/consensus/consensus.js";
import { messageLayout } from "../../firmware/consensus/message.js";
import { alignUp, lowBits, nodeSetBytes } from "../../firmware/consensus/packing.js";
import { quorumLayout } from "../../firmware/consensus/quorum.js";
import { roundsPerVote, votingMessageBytes } from "../../firmware/consensus/voting.js";
import { sealing } from "../../firmware/tdma/frame.js";

export type Constant = number | boolean | string | { [name: string]: Constant };

const { SyntaxKind } = ts;

/** Functions with no effects, by the names that the firmware calls them by. */
const PURE: Record<string, (...given: never[]) => unknown> = {
  ...{ alignUp, historyWindow, lowBits, messageLayout, nodeSetBytes },
  ...{ quorumLayout, roundsPerVote, sealing, votingMessageBytes },
  "Math.ceil": Math.ceil,
  "Math.max": Math.max,
  "Math.min": Math.min,
  "Math.pow": Math.pow,
};

const BINARY: Partial<Record<ts.SyntaxKind, (a: number, b: number) => Constant>> = {
  [SyntaxKind.PlusToken]: (a, b) => a + b,
  [SyntaxKind.MinusToken]: (a, b) => a - b,
  [SyntaxKind.AsteriskToken]: (a, b) => a * b,
  [SyntaxKind.SlashToken]: (a, b) => a / b,
  [SyntaxKind.AmpersandToken]: (a, b) => a & b,
  [SyntaxKind.BarToken]: (a, b) => a | b,
  [SyntaxKind.CaretToken]: (a, b) => a ^ b,
  [SyntaxKind.LessThanLessThanToken]: (a, b) => a << b,
  [SyntaxKind.GreaterThanGreaterThanGreaterThanToken]: (a, b) => a >>> b,
  [SyntaxKind.GreaterThanToken]: (a, b) => a > b,
  [SyntaxKind.EqualsEqualsEqualsToken]: (a, b) => a === b,
  [SyntaxKind.ExclamationEqualsEqualsToken]: (a, b) => a !== b,
  [SyntaxKind.AmpersandAmpersandToken]: (a, b) => a && b,
  [SyntaxKind.BarBarToken]: (a, b) => a || b,
};

const UNARY: Partial<Record<ts.SyntaxKind, (a: number) => Constant>> = {
  [SyntaxKind.MinusToken]: (a) => -a,
  [SyntaxKind.PlusToken]: (a) => +a,
  [SyntaxKind.TildeToken]: (a) => ~a,
  [SyntaxKind.ExclamationToken]: (a) => !a,
};

/** Whatever is called `settings`, be it a variable or a property, is taken to be these. */
export class Constants {
  constructor(
    private readonly checker: ts.TypeChecker,
    private readonly settings: Constant,
  ) {}

  /** Undefined unless it is constant. */
  of(node: ts.Node): Constant | undefined {
    if (ts.isNumericLiteral(node)) return Number(node.text);
    if (ts.isStringLiteral(node)) return node.text;
    if (ts.isParenthesizedExpression(node) || ts.isAsExpression(node))
      return this.of(node.expression);
    if (ts.isIdentifier(node)) return this.ofVariable(node);
    if (ts.isPropertyAccessExpression(node)) {
      if (node.name.text === "settings") return this.settings;
      return this.checker.getConstantValue(node) ?? field(this.of(node.expression), node.name.text);
    }
    if (ts.isPrefixUnaryExpression(node)) return apply(UNARY[node.operator], this.of(node.operand));
    if (ts.isBinaryExpression(node)) return this.ofBinary(node);
    if (ts.isConditionalExpression(node)) {
      const condition = this.of(node.condition);
      if (condition !== undefined) return this.of(condition ? node.whenTrue : node.whenFalse);
    }
    if (ts.isCallExpression(node) && Object.hasOwn(PURE, node.expression.getText()))
      return apply(PURE[node.expression.getText()], ...node.arguments.map((one) => this.of(one)));
    return undefined;
  }

  /** Of a function's own `const`, or of a name in one's pattern. */
  ofDeclaration(node: ts.Node): Constant | undefined {
    if (ts.isBindingElement(node))
      return field(
        this.ofDeclaration(node.parent.parent),
        (node.propertyName ?? node.name).getText(),
      );
    const isOwnConst =
      ts.isVariableDeclaration(node) &&
      node.parent.flags & ts.NodeFlags.Const &&
      !ts.isSourceFile(node.parent.parent.parent);
    return isOwnConst && node.initializer ? this.of(node.initializer) : undefined;
  }

  private ofVariable(name: ts.Identifier): Constant | undefined {
    if (name.text === "settings") return this.settings;
    const symbol = ts.isShorthandPropertyAssignment(name.parent)
      ? this.checker.getShorthandAssignmentValueSymbol(name.parent)
      : this.checker.getSymbolAtLocation(name);
    return symbol?.valueDeclaration && this.ofDeclaration(symbol.valueDeclaration);
  }

  private ofBinary({
    left,
    operatorToken: { kind },
    right,
  }: ts.BinaryExpression): Constant | undefined {
    const first = BINARY[kind] && this.of(left);
    if (first === undefined) return undefined;
    if (kind === (first ? SyntaxKind.BarBarToken : SyntaxKind.AmpersandAmpersandToken))
      return first;
    return apply(BINARY[kind], first, this.of(right));
  }
}

function field(owner: Constant | undefined, name: string): Constant | undefined {
  return typeof owner === "object" ? owner[name] : undefined;
}

function apply(
  operation: ((...given: never[]) => unknown) | undefined,
  ...given: (Constant | undefined)[]
): Constant | undefined {
  if (!operation || given.includes(undefined)) return undefined;
  return operation(...(given as never[])) as Constant;
}
