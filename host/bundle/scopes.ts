/** Variables and their scopes in ES5 code. */
import ts from "typescript";

export function parseScript(code: string): ts.SourceFile {
  return ts.createSourceFile("bundle.js", code, ts.ScriptTarget.Latest, true);
}

export function isVariable(node: ts.Node): node is ts.Identifier {
  if (!ts.isIdentifier(node)) return false;
  const { parent } = node;
  return !(
    (ts.isPropertyAccessExpression(parent) || ts.isPropertyAssignment(parent)) &&
    parent.name === node
  );
}

/** Whether the name is that of a caught exception, which has a scope of its own. */
export function isCaught(name: ts.Identifier): boolean {
  const clause = ts.findAncestor(
    name,
    (node) => ts.isCatchClause(node) && node.variableDeclaration?.name.getText() === name.text,
  );
  return clause !== undefined;
}

/** Visits what runs when `scope` does, which leaves out the bodies of inner functions. */
export function walkScope(scope: ts.Node, visit: (node: ts.Node) => void): void {
  ts.forEachChild(scope, (node) => {
    visit(node);
    if (!ts.isFunctionLike(node)) walkScope(node, visit);
  });
}

/** Where each variable and function of a scope is first declared. */
export function declarations(scope: ts.Node): Map<string, number> {
  const found = new Map<string, number>();
  walkScope(scope, (node) => {
    const name =
      ts.isVariableDeclaration(node) || ts.isFunctionDeclaration(node) ? node.name : undefined;
    if (name && ts.isIdentifier(name) && !isCaught(name) && !found.has(name.text))
      found.set(name.text, name.getStart());
  });
  return found;
}
