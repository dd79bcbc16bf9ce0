/**
 * Lets the firmware be written as many small factories and functions, and pay for few. On Espruino
 * each function takes six variables, and each call and each field takes time. Terser would leave a
 * function of several statements as a call, and relies on hoisting, so these passes are our own.
 */
import type * as ES from "estree";
import { minify_sync as minify } from "terser";
import { nameBuiltIns } from "./built-ins.js";
import { copySteps, inlineExpressions, inlineStatements } from "./calls.js";
import { unrollLoops } from "./loops.js";
import { dissolveObjects, dissolveParameters, dropUnreadFields } from "./objects.js";
import { putBusiestFirst } from "./order.js";
import { dropParameters } from "./parameters.js";
import { shareSpentNames } from "./sharing.js";
import { simplify } from "./simplify.js";
import { parseWithUniqueNames, Survey, walk } from "./tree.js";
import {
  assignAtFirstUse,
  collapseTemporaries,
  declareAssignedFunctions,
  dropUnread,
  moveFunctionsToTheirUse,
  replaceAliases,
} from "./variables.js";

/** For a script that nothing else can call. `privateNames` are the fields that only it knows. */
export function inline(code: string, privateNames: string[]): string {
  const program = parseWithUniqueNames(code);
  const passes = [
    replaceAliases,
    declareAssignedFunctions,
    dissolveObjects,
    dropUnread,
    (survey: Survey) => dropUnreadFields(survey, privateNames),
    inlineExpressions,
    inlineStatements,
    copySteps,
  ];
  runUntilDone(program, passes);
  // Last, since an expression that has moved into a call's arguments can keep that from being inlined.
  runUntilDone(program, [...passes, dropParameters, dissolveParameters, collapseTemporaries]);
  runUntilDone(program, [unrollLoops, moveFunctionsToTheirUse, assignAtFirstUse]);
  const survey = new Survey(program);
  checkDeclared(survey);
  putBusiestFirst(survey);
  shareSpentNames(new Survey(program));
  nameBuiltIns(program);
  const options = {
    parse: { spidermonkey: true },
    compress: false,
    mangle: false,
    format: { beautify: true },
  };
  return minify(program as never, options as never).code as string;
}

/** A variable that had lost its declaration would become a global, and might seem to work. */
function checkDeclared({ program, variables }: Survey): void {
  walk(program, (node) => {
    if (node.type === "Identifier" && /\$\d+$/.test(node.name) && !variables.has(node.name))
      throw new Error(`the bundler has lost the variable ${node.name}`);
  });
}

function runUntilDone(program: ES.Program, passes: ((survey: Survey) => boolean)[]): void {
  const surveyAfresh = (): Survey => {
    simplify(program);
    return new Survey(program);
  };
  let survey = surveyAfresh();
  for (let at = 0, idle = 0; idle < passes.length; at = (at + 1) % passes.length) {
    const changed = passes[at](survey);
    idle = changed ? 0 : idle + 1;
    if (changed) survey = surveyAfresh();
  }
}
