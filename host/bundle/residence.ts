/**
 * What of the firmware stays in a board's memory. The interpreter keeps every global, and every
 * variable of a scope that a closure was made in, whether or not anything will read it again.
 *
 * The firmware's top-level functions run at boot, or are called by name from the closures that
 * those leave behind. So whatever no such closure names, directly or through others, can go.
 */
import ts from "typescript";
import { declarations, isVariable, parseScript, walkScope } from "./scopes.js";

const LETTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

/** Terser's name cache for globals that begin with $, clear of pins and of what users type. */
export function shortGlobals(code: string): Record<string, string> {
  const names = [...declarations(parseScript(code)).keys()];
  const short = (at: number): string =>
    `$${LETTERS[at % LETTERS.length]}${Math.floor(at / LETTERS.length) || ""}`;
  return Object.fromEntries(names.map((name, at) => [`$${name}`, short(at)]));
}

/** Has each factory clear its spent variables as it returns, and the script delete spent globals. */
export function releaseAfterBoot(code: string): string {
  const file = parseScript(code);
  const functions = file.statements.filter(ts.isFunctionDeclaration);
  const resident = new Set<string>();
  // From the end, so that each edit leaves the positions before it as they were.
  for (const factory of functions.toReversed()) {
    const body = factory.body as ts.Block;
    const live = namesOfClosures(body);
    const locals = new Set([...factory.parameters.map(nameOf), ...declarations(body).keys()]);
    for (const name of live) if (!locals.has(name)) resident.add(name);
    const spent = [...locals].filter((name) => !live.has(name));
    if (live.size) code = clearOnReturn(code, body, spent);
  }
  addReachable(resident, new Map(functions.map((one) => [nameOf(one), one])));
  const spent = [...declarations(file).keys()].filter((name) => !resident.has(name));
  return code + spent.map((name) => `delete ${name};`).join("");
}

/**
 * The same for a script that is one function, called at once: an application lets go of the
 * functions that only its start needs. Only its last statement changes, so its source map holds.
 */
export function releaseSpentFunctions(code: string): string {
  const start = parseScript(code).statements.find(ts.isVariableStatement);
  const call = start?.declarationList.declarations[0].initializer;
  if (!call || !ts.isCallExpression(call) || !ts.isFunctionExpression(call.expression)) return code;
  // What `eval` will name cannot be known.
  if (/\beval\b/.test(code)) return code;
  const { body } = call.expression;
  const live = namesOfClosures(body);
  const functions = body.statements.filter(ts.isFunctionDeclaration).map(nameOf);
  const spent = functions.filter((name) => !live.has(name));
  return clearOnReturn(code, body, spent);
}

function clearOnReturn(code: string, body: ts.Block, names: string[]): string {
  const last = body.statements.at(-1);
  if (!names.length || !last || !ts.isReturnStatement(last) || !last.expression) return code;
  const cleared = `return[${last.expression.getText()},${names.join("=")}=0][0];`;
  return code.slice(0, last.getStart()) + cleared + code.slice(last.end);
}

function nameOf({ name }: ts.NamedDeclaration): string {
  return name?.getText() ?? "";
}

/** Adds the names that `node` takes from outside. A function's own variables hide those of the same name. */
function namesIn(node: ts.Node, names: Set<string>): void {
  if (ts.isFunctionDeclaration(node) || ts.isFunctionExpression(node)) {
    const body = node.body as ts.Block;
    const own = new Set([...node.parameters.map(nameOf), ...declarations(body).keys()]);
    const used = new Set<string>();
    namesIn(body, used);
    for (const name of used) if (!own.has(name)) names.add(name);
  } else if (isVariable(node)) names.add(node.text);
  else ts.forEachChild(node, (child) => namesIn(child, names));
}

/** A set visits what is added to it on the way. */
function addReachable(names: Set<string>, functions: Map<string, ts.Node>): void {
  for (const name of names) {
    const found = functions.get(name);
    if (found) namesIn(found, names);
  }
}

/** Whether it is a variable that is neither being called nor declared. */
function isHandedOn(node: ts.Node): node is ts.Identifier {
  const { parent } = node;
  if (ts.isCallExpression(parent) && parent.expression === node) return false;
  return isVariable(node) && !(ts.isVariableDeclaration(parent) && parent.name === node);
}

/** The names used by the functions that may outlive a call of `body`: all that it does not just call. */
function namesOfClosures(body: ts.Block): Set<string> {
  const named = new Map<string, ts.Node>();
  const passedOn: string[] = [];
  const live = new Set<string>();
  walkScope(body, (node) => {
    const { parent } = node;
    if (ts.isFunctionDeclaration(node)) named.set(nameOf(node), node);
    else if (ts.isFunctionExpression(node)) {
      if (ts.isVariableDeclaration(parent)) named.set(nameOf(parent), node);
      else namesIn(node, live);
    } else if (isHandedOn(node)) passedOn.push(node.text);
  });
  // One that is only called can still leave closures of its own behind, or hand others on.
  for (const node of named.values())
    walkScope((node as ts.FunctionDeclaration).body as ts.Block, (inner) => {
      if (ts.isFunctionLike(inner)) namesIn(inner, live);
      else if (isHandedOn(inner)) passedOn.push(inner.text);
    });
  for (const name of passedOn) {
    const found = named.get(name);
    if (found) namesIn(found, live);
  }
  addReachable(live, named);
  return live;
}
