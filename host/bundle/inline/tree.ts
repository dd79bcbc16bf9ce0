/** An ES5 script as a tree in which no two variables share a name, so that code can move freely. */
import { parse } from "acorn";
import { analyze } from "eslint-scope";
import estraverse from "estraverse";
import type * as ES from "estree";

export type Node = ES.Node;
export type Callable = ES.FunctionDeclaration | ES.FunctionExpression;

export interface Variable {
  /** The declarator, function or catch clause that makes it. A parameter has its function. */
  declaration: Node;
  isParameter: boolean;
  reads: ES.Identifier[];
  /** Apart from its declaration. */
  writes: ES.Identifier[];
}

export function parseWithUniqueNames(code: string): ES.Program {
  const program = parse(code, { ecmaVersion: 5, ranges: true }) as ES.Program;
  let count = 0;
  // As a module, so that the script's own globals are resolved too.
  for (const { variables } of analyze(program, { nodejsScope: true }).scopes)
    for (const { name, identifiers, references } of variables) {
      if (identifiers.length === 0) continue;
      const unique = `${name}$${count++}`;
      for (const one of [...identifiers, ...references.map(({ identifier }) => identifier)])
        one.name = unique;
    }
  return program;
}

/** Who declares, reads and writes each variable. It is out of date once the tree has changed. */
export class Survey {
  readonly variables = new Map<string, Variable>();
  private readonly parents = new Map<Node, Node>();

  constructor(readonly program: ES.Program) {
    const uses: ES.Identifier[] = [];
    walk(program, (node, parent) => {
      if (!parent) return;
      this.parents.set(node, parent);
      if (node.type !== "Identifier" || isPropertyName(node, parent)) return;
      const isParameter = isCallable(parent) && parent.params.includes(node);
      const isDeclared =
        isParameter ||
        parent.type === "CatchClause" ||
        (parent as ES.VariableDeclarator).id === node;
      if (!isDeclared) uses.push(node);
      else if (this.variables.has(node.name)) uses.push(node);
      else
        this.variables.set(node.name, { declaration: parent, isParameter, reads: [], writes: [] });
    });
    for (const use of uses) {
      const variable = this.variables.get(use.name);
      (this.isWritten(use) ? variable?.writes : variable?.reads)?.push(use);
    }
  }

  parentOf(node: Node): Node {
    return this.parents.get(node) as Node;
  }

  /** From the node's parent outwards, as far as its function or the script. */
  surroundings(node: Node): Node[] {
    const found = [this.parentOf(node)];
    for (let last = found[0]; !isCallable(last) && last !== this.program; found.push(last))
      last = this.parentOf(last);
    return found;
  }

  ownerOf(node: Node): Callable | ES.Program {
    return this.surroundings(node).at(-1) as Callable | ES.Program;
  }

  isWithin(node: Node, outer: Node): boolean {
    return node === outer || (node !== this.program && this.isWithin(this.parentOf(node), outer));
  }

  isTopLevel(owner: Node): boolean {
    return this.parentOf(owner) === this.program;
  }

  isInLoop(node: Node): boolean {
    return this.surroundings(node).some(({ type }) => /^(For|ForIn|While|DoWhile)St/.test(type));
  }

  /** Whether it is a variable that has one value from its declaration on. */
  isFixed(node: Node): boolean {
    const variable = node.type === "Identifier" && this.variables.get(node.name);
    if (!variable || variable.writes.length > 0) return false;
    return (
      variable.declaration.type !== "VariableDeclarator" || !this.isInLoop(variable.declaration)
    );
  }

  /** The call of which this is the callee, if it is one. */
  callOf(node: Node): ES.SimpleCallExpression | undefined {
    const parent = this.parentOf(node);
    return parent.type === "CallExpression" && parent.callee === node ? parent : undefined;
  }

  isWritten(node: Node): boolean {
    const parent = this.parentOf(node);
    if (parent.type === "AssignmentExpression" || parent.type === "ForInStatement")
      return parent.left === node;
    if (parent.type === "VariableDeclarator") return parent.id === node;
    return parent.type === "UpdateExpression";
  }
}

function isPropertyName(node: Node, parent: Node): boolean {
  if (parent.type === "MemberExpression") return parent.property === node && !parent.computed;
  return parent.type === "Property" && parent.key === node;
}

export function isCallable(node: Node): node is Callable {
  return node.type === "FunctionDeclaration" || node.type === "FunctionExpression";
}

/** Parents first. A visit that returns false keeps the walk out of that node's children. */
export function walk(root: Node, visit: (node: Node, parent: Node | null) => unknown): void {
  const step = (node: Node, parent: Node | null): void => {
    if (visit(node, parent) === false) return;
    for (const child of childrenOf(node)) step(child, node);
  };
  step(root, null);
}

const CHILD_KEYS = estraverse.VisitorKeys as Record<string, string[]>;
const NO_CHILDREN: Node[] = [];

export function childrenOf(node: Node): Node[] {
  const keys = CHILD_KEYS[node.type];
  if (keys.length === 0) return NO_CHILDREN;
  const children: Node[] = [];
  for (const key of keys) {
    const child = node[key as keyof Node] as unknown as Node | Node[] | null;
    if (Array.isArray(child)) for (const one of child) children.push(one);
    else if (child) children.push(child);
  }
  return children;
}

export function contains(root: Node, test: (node: Node) => boolean): boolean {
  return test(root) || childrenOf(root).some((child) => contains(child, test));
}

/** In nodes. One takes about two characters of the bundle. */
export function sizeOf(node: Node): number {
  if (node.type === "Literal" && typeof node.value === "string") return 1 + node.value.length / 2;
  return childrenOf(node).reduce((sum, child) => sum + sizeOf(child), 1);
}

/** Changes a node in place, so that its parent need not be told. */
export function become(node: Node, other: Node): void {
  const fields = { ...other };
  // To delete them would slow every later use of the node.
  for (const key of Object.keys(node)) Object.assign(node, { [key]: undefined });
  Object.assign(node, fields);
}

export const named = (name: string): ES.Identifier => ({ type: "Identifier", name });
export const nameOf = (node: Node | null): string => (node as ES.Identifier).name;
export const block = (body: ES.Statement[]): ES.BlockStatement => ({
  type: "BlockStatement",
  body,
});

export function statement(expression: ES.Expression): ES.Statement {
  return { type: "ExpressionStatement", expression };
}

export function declare(name: string, init: ES.Expression | null): ES.VariableDeclaration {
  const declarations = [{ type: "VariableDeclarator" as const, id: named(name), init }];
  return { type: "VariableDeclaration", kind: "var", declarations };
}
