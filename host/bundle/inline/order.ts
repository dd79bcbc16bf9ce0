/**
 * The interpreter finds a variable by going through its scope from the front. So each factory
 * declares first the variables that its closures use most, by an estimate from the calls between them.
 */
import type * as ES from "estree";
import { isBusy, isRegular } from "./busy.js";
import { isConstant } from "./effects.js";
import { simplify } from "./simplify.js";
import {
  become,
  block,
  declare,
  isCallable,
  nameOf,
  walk,
  type Node,
  type Survey,
} from "./tree.js";

/** A function that stays a call within a branch is mostly rare work, kept out of the way. */
const TIMES = {
  forEachFrame: 8,
  forEachRound: 1,
  seldom: 0.02,
  inBranch: 0.5,
  calledInBranch: 0.1,
  inLoop: 2,
  inHandler: 0.01,
};
/** Each costs a few bytes, which a variable that is seldom used does not repay. */
const [MOST_DECLARED, LEAST_RATE] = [100, 0.3];

export function putBusiestFirst(survey: Survey): void {
  const rates = new Map<Node, number>();

  /** How often a function runs, in a round or so. */
  function rateOf(owner: Node): number {
    if (owner === survey.program) return 0;
    if (!rates.has(owner)) {
      rates.set(owner, 0);
      rates.set(owner, estimate(owner));
    }
    return rates.get(owner) as number;
  }

  function estimate(owner: Node): number {
    const outside = isBusy(owner, survey)
      ? TIMES.forEachFrame
      : isRegular(owner, survey)
        ? TIMES.forEachRound
        : TIMES.seldom;
    if (owner.type !== "FunctionDeclaration") return outside;
    const reads = survey.variables.get(nameOf(owner.id))?.reads ?? [];
    const calls = reads.filter((read) => survey.callOf(read));
    const isHandedOn = calls.length < reads.length || outside > 1;
    return Math.max(sumOfRates(calls, TIMES.calledInBranch), isHandedOn ? outside : 0);
  }

  function sumOfRates(uses: Node[], inBranch: number): number {
    const rateAt = (use: Node): number =>
      rateOf(survey.ownerOf(use)) * shareOf(use, inBranch, survey);
    return uses.reduce((sum, use) => sum + rateAt(use), 0);
  }

  for (const factory of survey.program.body) {
    if (factory.type !== "FunctionDeclaration") continue;
    const busiest = [...survey.variables]
      .filter(([, its]) => !its.isParameter && its.declaration.type !== "CatchClause")
      .filter(([, { declaration }]) => survey.ownerOf(declaration) === factory)
      .map(([name, { reads, writes }]) => {
        const later = [...reads, ...writes].filter((use) => survey.ownerOf(use) !== factory);
        return { name, rate: sumOfRates(later, TIMES.inBranch) };
      })
      .filter(({ rate }) => rate >= LEAST_RATE)
      .sort((a, b) => b.rate - a.rate)
      .slice(0, MOST_DECLARED);
    const functions = takeFunctions(factory.body);
    const first = busiest.map(({ name }) => {
      const declaration = functions.get(name) ?? takeDeclaration(name, survey);
      functions.delete(name);
      return declaration;
    });
    factory.body.body.unshift(...first, ...functions.values());
    simplify(factory);
  }
}

/** How often a place runs for each run of its function. */
function shareOf(place: Node, inBranch: number, survey: Survey): number {
  let share = survey.isInLoop(place) ? TIMES.inLoop : 1;
  let inner = place;
  for (const node of survey.surroundings(place)) {
    if (node.type === "CatchClause") share *= TIMES.inHandler;
    const isChoice = node.type === "IfStatement" || node.type === "ConditionalExpression";
    if (isChoice ? node.test !== inner : node.type === "LogicalExpression" && node.left !== inner)
      share *= inBranch;
    if (node.type === "BlockStatement" && followsReturn(inner, node)) share *= inBranch;
    inner = node;
  }
  return share;
}

/** Whether an earlier statement of the block may leave its function. */
function followsReturn(statement: Node, { body }: ES.BlockStatement): boolean {
  const isExit = (one: Node): boolean =>
    one.type === "IfStatement" && one.consequent.type === "ReturnStatement";
  return body.slice(0, body.indexOf(statement as ES.Statement)).some(isExit);
}

/** A variable that begins as a constant can do so sooner. Any other still gets its value where it did. */
function takeDeclaration(name: string, survey: Survey): ES.Statement {
  const declarator = survey.variables.get(name)?.declaration as ES.VariableDeclarator;
  const { init = null } = declarator;
  const holder = survey.parentOf(declarator);
  const isAlone = survey.parentOf(holder).type === "BlockStatement" && !survey.isInLoop(holder);
  if (!isAlone || (init && !isConstant(init))) return declare(name, null);
  become(holder, block([]));
  return declare(name, init);
}

/** Espruino does not hoist, and a merged factory's functions may have landed inside a block. */
function takeFunctions(body: ES.BlockStatement): Map<string, ES.Statement> {
  const functions = new Map<string, ES.Statement>();
  walk(body, (node) => {
    if (node.type === "BlockStatement") {
      for (const one of node.body)
        if (one.type === "FunctionDeclaration") functions.set(nameOf(one.id), one);
      node.body = node.body.filter((one) => !isCallable(one));
    }
    return !isCallable(node);
  });
  return functions;
}
