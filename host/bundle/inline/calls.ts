/** Puts the bodies of small functions, and of those that are called once, in place of their calls. */
import type * as ES from "estree";
import { isBusy, isKeptApart } from "./busy.js";
import { isConstant, isPure, runsFirst } from "./effects.js";
import {
  become,
  block,
  contains,
  declare,
  isCallable,
  named,
  nameOf,
  sizeOf,
  statement,
  walk,
} from "./tree.js";
import type { Node, Survey } from "./tree.js";

/** In nodes of the tree. */
const enum Size {
  /** What is copied to each of its calls. */
  Copied = 14,
  /** The interpreter reads a branch that it does not take. Up to this, that costs less than a call. */
  Skipped = 30,
  /** Where that happens once a round at most, a little more time is worth the function's variables. */
  SkippedSeldom = 60,
}

interface Candidate {
  callee: ES.FunctionDeclaration;
  calls: ES.SimpleCallExpression[];
  isCalledOnce: boolean;
}

/** A function that has had code moved into it is left until the next survey, and so is a moved one. */
function forEachCandidate(survey: Survey, inline: (candidate: Candidate) => Node[]): boolean {
  const touched = new Set<Node>();
  const isUntouched = (node: Node): boolean =>
    !touched.has(node) && (node === survey.program || isUntouched(survey.parentOf(node)));
  for (const { declaration: callee, isParameter, reads, writes } of survey.variables.values()) {
    if (callee.type !== "FunctionDeclaration" || isParameter || writes.length > 0) continue;
    const calls = reads.flatMap((read) => survey.callOf(read) ?? []);
    if (calls.length === 0 || !calls.every(isUntouched) || !isUntouched(callee)) continue;
    const isInTheWay = (node: Node): boolean =>
      touched.has(node) ||
      node.type === "ThisExpression" ||
      (node.type === "Identifier" && node.name === nameOf(callee.id));
    if (contains(callee.body, isInTheWay) || usesArguments(callee)) continue;
    for (const node of inline({ callee, calls, isCalledOnce: reads.length === 1 }))
      touched.add(node);
  }
  return touched.size > 0;
}

function usesArguments({ body }: ES.FunctionDeclaration): boolean {
  let uses = false;
  walk(body, (node) => {
    uses ||= nameOf(node) === "arguments";
    return !isCallable(node);
  });
  return uses;
}

/** For a function that is one expression. */
export function inlineExpressions(survey: Survey): boolean {
  return forEachCandidate(survey, ({ callee, calls, isCalledOnce }) => {
    const [only, second] = callee.body.body;
    if (second || (only && only.type !== "ReturnStatement")) return [];
    const result = only?.argument ?? named("undefined");
    if (contains(result, isCallable) || (!isCalledOnce && sizeOf(result) > Size.Copied)) return [];
    return calls.filter((call) => {
      const values = substitutesFor(callee, call, result, survey);
      if (!values) return false;
      const copy = structuredClone(result);
      walk(copy, (node) => {
        const value = values.get(nameOf(node));
        if (value) become(node, structuredClone(value));
        return !value;
      });
      become(call, copy);
      return true;
    });
  });
}

/** The argument for each parameter, if each can be worked out where the parameter is read. */
function substitutesFor(
  callee: ES.FunctionDeclaration,
  call: ES.SimpleCallExpression,
  result: Node,
  survey: Survey,
): Map<string, Node> | undefined {
  // Espruino reads a name to the left of an operator only after it has run the right.
  const parent = survey.parentOf(call);
  const isReadLate = parent.type === "BinaryExpression" && parent.left === call;
  if (isReadLate && !isPure(parent.right) && /^(Identifier|Member)/.test(result.type))
    return undefined;
  if (survey.callOf(call) || !call.arguments.every(isPure)) return undefined;
  const values = new Map<string, Node>();
  for (const [at, parameter] of callee.params.entries()) {
    const value = call.arguments[at] ?? named("undefined");
    const { reads = [], writes = [] } = survey.variables.get(nameOf(parameter)) ?? {};
    const isSteady = isConstant(value) || survey.isFixed(value);
    const isCheap = value.type === "Identifier" || reads.length < 2;
    const isReadFirst = reads.length === 1 && runsFirst(result, reads[0], value, survey);
    const isUndisturbed = reads.length === 0 || isPure(result) || isReadFirst;
    if (writes.length > 0 || !(isSteady || (isCheap && isUndisturbed))) return undefined;
    values.set(nameOf(parameter), value);
  }
  return values;
}

/** For a function of a few steps, with no variables of its own. */
export function copySteps(survey: Survey): boolean {
  return forEachCandidate(survey, ({ callee: { params, body }, calls }) => {
    const isPlain = body.body.every(({ type }) => type === "ExpressionStatement");
    if (params.length > 0 || !isPlain || sizeOf(body) > Size.Copied || contains(body, isCallable))
      return [];
    const hosts = calls
      .filter((call) => call.arguments.every(isPure))
      .map((call) => survey.parentOf(call))
      .filter(({ type }) => type === "ExpressionStatement");
    for (const host of hosts) become(host, structuredClone(body));
    return hosts;
  });
}

/** For a function that is called once. A factory's variables and closures become its caller's. */
export function inlineStatements(survey: Survey): boolean {
  return forEachCandidate(survey, ({ callee, calls: [call], isCalledOnce }) => {
    if (!isCalledOnce || call.arguments.length > callee.params.length) return [];
    const host = survey.surroundings(call).find(({ type }) => /Statement|Declaration/.test(type));
    const parameters = callee.params.map((parameter, at) =>
      declare(nameOf(parameter), (call.arguments[at] ?? null) as ES.Expression | null),
    );
    if (survey.ownerOf(call) === survey.program) {
      // The script's own variables would be globals, so the function stays and takes its arguments in.
      if (parameters.length === 0) return [];
      callee.body.body.unshift(...parameters);
      [callee.params, call.arguments] = [[], []];
      return [callee, call];
    }
    if (!host || survey.isInLoop(call) || !runsFirst(host, call, call, survey)) return [];
    const body = isWorthIt(callee, call, survey) && bodyInPlace(callee, call, host, survey);
    if (!body) return [];
    become(host, block([...parameters, ...body]));
    become(callee, block([]));
    return [callee, host];
  });
}

function isWorthIt(callee: ES.FunctionDeclaration, call: Node, survey: Survey): boolean {
  const caller = survey.ownerOf(call) as ES.FunctionDeclaration;
  // What is kept apart shares a scope only with its like, so that there are few names to search.
  // Only a top-level function lets go of its spent variables.
  const isApart = ({ body }: ES.FunctionDeclaration): boolean =>
    contains(body, (node) => isCallable(node) && isKeptApart(node, survey));
  if (contains(callee.body, isCallable))
    return survey.isTopLevel(caller) && (!isApart(callee) || isApart(caller));
  const runsAtBoot = survey.isTopLevel(caller) && contains(caller.body, isCallable);
  const isConditional = survey
    .surroundings(call)
    .some((node) => node.type === "IfStatement" && !survey.isWithin(call, node.test));
  const most = isBusy(caller, survey) ? Size.Skipped : Size.SkippedSeldom;
  return runsAtBoot || !isConditional || sizeOf(callee.body) <= most;
}

/** What takes the place of `host`, the statement with the call in it. */
function bodyInPlace(
  callee: ES.FunctionDeclaration,
  call: Node,
  host: Node,
  survey: Survey,
): ES.Statement[] | undefined {
  const { body } = callee.body;
  const isWholeHost = survey.parentOf(call) === host;
  if (isWholeHost && host.type === "ExpressionStatement") return withoutReturns(body);
  const last = body.at(-1);
  if (isWholeHost && host.type === "ReturnStatement")
    return last?.type === "ReturnStatement" ? body : [...body, { type: "ReturnStatement" }];
  if (last?.type !== "ReturnStatement" || body.slice(0, -1).some(hasReturn)) return undefined;
  become(call, last.argument ?? named("undefined"));
  return [...body.slice(0, -1), { ...host } as ES.Statement];
}

function hasReturn(root: Node): boolean {
  let found = false;
  walk(root, (node) => {
    found ||= node.type === "ReturnStatement";
    return !isCallable(node);
  });
  return found;
}

/** The same steps for a caller that drops the result: what follows `if (…) return` becomes its `else`. */
function withoutReturns(steps: ES.Statement[]): ES.Statement[] | undefined {
  const at = steps.findIndex(hasReturn);
  if (at < 0) return steps;
  const [before, step] = [steps.slice(0, at), steps[at]];
  if (step.type === "ReturnStatement")
    return step.argument ? [...before, statement(step.argument)] : before;
  if (step.type !== "IfStatement" || step.alternate) return undefined;
  const branch =
    step.consequent.type === "BlockStatement" ? step.consequent.body : [step.consequent];
  const [taken, rest] = [withoutReturns(branch), withoutReturns(steps.slice(at + 1))];
  if (branch.at(-1)?.type !== "ReturnStatement" || !taken || !rest) return undefined;
  return [...before, { ...step, consequent: block(taken), alternate: block(rest) }];
}
