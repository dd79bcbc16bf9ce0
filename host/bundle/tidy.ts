/** Makes the firmware's ES5 shorter, in two ways that cannot change what the interpreter does. */
import ts from "typescript";
import { parseScript } from "./scopes.js";

/** Joins `var` statements that follow each other, and takes the braces off a single simple statement. */
export function tidy(code: string): string {
  const blanks: [from: number, to: number, text: string][] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isBlock(node)) {
      node.statements.forEach((statement, at) => {
        const before = node.statements[at - 1];
        if (before && ts.isVariableStatement(before) && ts.isVariableStatement(statement))
          blanks.push([before.end - 1, statement.getStart() + "var".length, ","]);
      });
      const [only, second] = node.statements;
      const isBody = ts.isIfStatement(node.parent) || ts.isIterationStatement(node.parent, false);
      if (
        isBody &&
        only &&
        !second &&
        (ts.isExpressionStatement(only) || ts.isReturnStatement(only))
      )
        blanks.push([node.getStart(), node.getStart() + 1, " "], [node.end - 1, node.end, " "]);
    }
    ts.forEachChild(node, visit);
  };
  visit(parseScript(code));
  for (const [from, to, text] of blanks.sort((a, b) => b[0] - a[0]))
    code = code.slice(0, from) + text + code.slice(to);
  return code;
}
