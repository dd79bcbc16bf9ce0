/** Does away with variables: those that are never read, stand for another, or are read once at once. */
import type * as ES from "estree";
import { isPure, isShortConstant, runsFirst } from "./effects.js";
import {
  become,
  block,
  declare,
  named,
  nameOf,
  statement,
  type Node,
  type Survey,
} from "./tree.js";

interface Declared {
  name: string;
  init: ES.Expression | null;
  /** The statement that declares it alone, and the statements among which that stands. */
  holder: Node;
  siblings: Node[];
  reads: ES.Identifier[];
  writes: ES.Identifier[];
}

/** The variables that have a statement to themselves, in the order of the script. */
export function* declaredIn(survey: Survey): Generator<Declared> {
  for (const [name, { declaration, reads, writes }] of survey.variables) {
    if (declaration.type !== "VariableDeclarator") continue;
    const holder = survey.parentOf(declaration);
    const list = survey.parentOf(holder);
    if (list.type === "BlockStatement" || list.type === "Program")
      yield { name, init: declaration.init ?? null, holder, siblings: list.body, reads, writes };
  }
}

export function dropUnread(survey: Survey): boolean {
  const moved = new Set<Node>();
  let changed = false;
  for (const { declaration, isParameter, reads } of survey.variables.values())
    if (declaration.type === "FunctionDeclaration" && !isParameter && reads.length === 0) {
      become(declaration, block([]));
      changed = true;
    }
  for (const { init, holder, reads, writes } of declaredIn(survey)) {
    const assignments = writes.map((write) => survey.parentOf(write));
    const isPlain = (one: Node): boolean =>
      one.type === "AssignmentExpression" && one.operator === "=";
    // Of `a = b = 0` only one part goes at a time, since the survey knows the other by its old place.
    if (reads.length > 0 || !assignments.every((one) => isPlain(one) && !moved.has(one))) continue;
    for (const one of assignments) moved.add(one).add((one as ES.AssignmentExpression).right);
    for (const one of assignments) become(one, (one as ES.AssignmentExpression).right);
    become(holder, block(init ? [statement(init)] : []));
    changed = true;
  }
  return changed;
}

export function replaceAliases(survey: Survey): boolean {
  let changed = false;
  for (const { name, init, holder, reads } of declaredIn(survey)) {
    if (!survey.isFixed(named(name))) continue;
    const value = init ?? named("undefined");
    if (value.type === "FunctionExpression" && !value.id && isHoistable(holder, survey))
      become(holder, { ...value, type: "FunctionDeclaration", id: named(name) });
    else if (survey.isFixed(value) || isShortConstant(value, reads.length)) {
      for (const read of reads) become(read, structuredClone(value));
      survey.variables.get(nameOf(value))?.reads.push(...reads);
      become(holder, block([]));
    } else continue;
    changed = true;
  }
  return changed;
}

/** Whether a function may be declared there. Those of a top-level function go to its front in the end. */
function isHoistable(place: Node, survey: Survey): boolean {
  const around = survey.surroundings(place);
  if (around.some(({ type }) => type === "CatchClause") || survey.isInLoop(place)) return false;
  return around.length <= 2 || survey.isTopLevel(survey.ownerOf(place));
}

/**
 * `var f; … f = g;` becomes `var f = g`, for a function that is only ever called. A call before the
 * assignment would have thrown.
 */
export function declareAssignedFunctions(survey: Survey): boolean {
  let changed = false;
  for (const { name, init, holder, reads, writes } of declaredIn(survey)) {
    if (init || writes.length !== 1 || !reads.every((read) => survey.callOf(read))) continue;
    const assignment = survey.parentOf(writes[0]);
    if (assignment.type !== "AssignmentExpression" || assignment.operator !== "=") continue;
    const { right } = assignment;
    const place = survey.parentOf(assignment);
    if (place.type !== "ExpressionStatement" || !isHoistable(place, survey)) continue;
    if (survey.ownerOf(place) !== survey.ownerOf(holder)) continue;
    if (right.type !== "FunctionExpression" && !survey.isFixed(right)) continue;
    become(place, block([declare(name, right)]));
    become(holder, block([]));
    changed = true;
  }
  return changed;
}

/** `var a = f(); if (a) …` becomes `if (f()) …`. */
export function collapseTemporaries(survey: Survey): boolean {
  let changed = false;
  for (const { init, holder, siblings, reads, writes } of declaredIn(survey)) {
    const next = siblings[siblings.indexOf(holder) + 1];
    if (!init || !next || reads.length !== 1 || writes.length > 0) continue;
    // A method would get a `this`, and an object may yet be dissolved.
    const isArgument = survey.parentOf(reads[0]).type === "CallExpression";
    if (survey.callOf(reads[0]) || (init.type === "ObjectExpression" && !isArgument)) continue;
    // On Espruino `f().x` throws, if nothing else holds the object and its `x` is undefined.
    const isOwner = survey.parentOf(reads[0]).type === "MemberExpression";
    if (isOwner && init.type !== "MemberExpression") continue;
    if (!runsFirst(next, reads[0], init, survey) && !canWait(init, next, reads[0], survey))
      continue;
    become(reads[0], init);
    become(holder, block([]));
    changed = true;
  }
  return changed;
}

/** What changes nothing may be worked out later, or not at all, within a result that changes nothing either. */
function canWait(init: Node, next: Node, read: Node, survey: Survey): boolean {
  const isReadThere = survey.ownerOf(read) === survey.ownerOf(next) && survey.isWithin(read, next);
  return next.type === "ReturnStatement" && isReadThere && isPure(init) && isPure(next);
}

/** A function that is only handed on, once and where it is declared, needs no name. */
export function moveFunctionsToTheirUse(survey: Survey): boolean {
  const moves: [ES.FunctionDeclaration, Node][] = [];
  for (const { declaration, isParameter, reads, writes } of survey.variables.values()) {
    if (declaration.type !== "FunctionDeclaration" || isParameter || writes.length > 0) continue;
    const [read, second] = reads;
    if (!read || second || survey.callOf(read) || survey.isInLoop(read)) continue;
    if (survey.isTopLevel(declaration) || survey.ownerOf(read) !== survey.ownerOf(declaration))
      continue;
    moves.push([declaration, read]);
  }
  for (const [declaration, read] of moves) {
    become(read, { ...declaration, type: "FunctionExpression", id: null });
    become(declaration, block([]));
  }
  return moves.length > 0;
}

/** `a = f(); if (a) …` becomes `if (a = f()) …`, which spares the interpreter a search for the name. */
export function assignAtFirstUse(survey: Survey): boolean {
  let changed = false;
  for (const { reads, writes } of survey.variables.values())
    for (const write of writes) {
      const assignment = survey.parentOf(write);
      const holder = survey.parentOf(assignment);
      if (assignment.type !== "AssignmentExpression" || assignment.operator !== "=") continue;
      const list = holder.type === "ExpressionStatement" && survey.parentOf(holder);
      if (!list || list.type !== "BlockStatement") continue;
      const next = list.body[list.body.indexOf(holder as ES.Statement) + 1];
      const use = next && reads.find((read) => runsFirst(next, read, assignment, survey));
      if (!use || survey.callOf(use)) continue;
      become(use, assignment);
      become(holder, block([]));
      changed = true;
    }
  return changed;
}
