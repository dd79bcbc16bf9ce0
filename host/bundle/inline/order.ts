/**
 * The interpreter finds a variable by going through its scope from the front. So each factory
 * declares first the variables that its closures use most, by an estimate from the calls between them.
 */
import type * as ES from "estree";
import { isBusy } from "./busy.js";
import { declare, isCallable, nameOf, walk, type Node, type Survey } from "./tree.js";

/** A function that stays a call within a branch is mostly rare work, kept out of the way. */
const TIMES = { forEachFrame: 8, inBranch: 0.5, calledInBranch: 0.1, inLoop: 2, inHandler: 0.01 };
/** Each costs a few bytes, which a variable that is seldom used does not repay. */
const [MOST_DECLARED, LEAST_RATE] = [100, 0.6];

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
    const outside = isBusy(owner, survey) ? TIMES.forEachFrame : 1;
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
    factory.body.body.unshift(...busiest.map(({ name }) => declare(name, null)), ...functions);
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
    inner = node;
  }
  return share;
}

/** Espruino does not hoist, and a merged factory's functions may have landed inside a block. */
function takeFunctions(body: ES.BlockStatement): ES.Statement[] {
  const functions: ES.Statement[] = [];
  walk(body, (node) => {
    if (node.type === "BlockStatement") {
      functions.push(...node.body.filter(isCallable));
      node.body = node.body.filter((one) => !isCallable(one));
    }
    return !isCallable(node);
  });
  return functions;
}
