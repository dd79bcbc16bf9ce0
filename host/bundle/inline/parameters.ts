/** Drops the parameters that a function does not need, where all its callers are known. */
import type * as ES from "estree";
import { isPure, isShortConstant } from "./effects.js";
import {
  become,
  block,
  contains,
  isCallable,
  named,
  nameOf,
  type Node,
  type Survey,
  type Variable,
} from "./tree.js";

export function dropParameters(survey: Survey): boolean {
  let changed = false;
  for (const { declaration, isParameter, reads, writes } of survey.variables.values()) {
    if (declaration.type !== "FunctionDeclaration" || isParameter || writes.length > 0) continue;
    const calls = reads.flatMap((read) => survey.callOf(read) ?? []);
    if (calls.length === 0 || calls.length < reads.length) continue;
    // Only at the top level does a factory let go of its spent variables.
    const isFactory = survey.isTopLevel(declaration) && contains(declaration.body, isCallable);
    for (let at = declaration.params.length - 1; at >= 0; at--) {
      const its = survey.variables.get(nameOf(declaration.params[at]));
      const given = calls.map((call) => call.arguments[at] ?? named("undefined"));
      if (!its || its.writes.length > 0) continue;
      const home = its.reads.length > 0 && !isFactory ? sharedHome(given, survey) : undefined;
      const isKnown =
        calls.length === 1 &&
        (isShortConstant(given[0], its.reads.length) || isGlobal(given[0], survey));
      if (its.reads.length > 0 ? !home && !isKnown : !given.every(isPure)) continue;
      for (const list of [declaration.params, ...calls.map((call) => call.arguments)])
        list.splice(at, 1);
      for (const read of its.reads) become(read, structuredClone(given[0]));
      changed = true;
      if (!home || survey.isWithin(declaration, home)) continue;
      home.body.body.unshift({ ...declaration });
      become(declaration, block([]));
      // The survey does not know where the function has gone, and so the pass ends here.
      return true;
    }
  }
  return changed;
}

function isGlobal(node: Node, survey: Survey): boolean {
  if (!survey.isFixed(node)) return false;
  const { declaration, isParameter } = survey.variables.get(nameOf(node)) as Variable;
  return !isParameter && survey.ownerOf(declaration) === survey.program;
}

/** If every call gives the same fixed variable of a top-level function: that function. */
function sharedHome(given: Node[], survey: Survey): ES.FunctionDeclaration | undefined {
  const name = nameOf(given[0]);
  if (!survey.isFixed(given[0]) || given.some((one) => nameOf(one) !== name)) return undefined;
  const { declaration, isParameter } = survey.variables.get(name) as Variable;
  if (declaration.type === "CatchClause") return undefined;
  const home = isParameter ? declaration : survey.ownerOf(declaration);
  return home.type === "FunctionDeclaration" && survey.isTopLevel(home) ? home : undefined;
}
