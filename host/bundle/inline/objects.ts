/** An object that is only ever used by its fields becomes one variable for each field. */
import type * as ES from "estree";
import { isPure } from "./effects.js";
import { become, block, declare, named, nameOf, walk, type Node, type Survey } from "./tree.js";
import { declaredIn } from "./variables.js";

export function dissolveObjects(survey: Survey): boolean {
  let changed = false;
  for (const { name, init, holder, reads } of declaredIn(survey)) {
    if (init?.type !== "ObjectExpression" || !survey.isFixed(named(name))) continue;
    const uses = reads.map((read) => survey.parentOf(read));
    const properties = init.properties as ES.Property[];
    if (!uses.every(isOwnField) || properties.some(({ key }) => key.type !== "Identifier"))
      continue;
    const fields = new Map<string, ES.Expression | null>(
      properties.map(({ key, value }) => [nameOf(key), value as ES.Expression]),
    );
    for (const use of uses) {
      const field = nameOf(use.property);
      if (!fields.has(field)) fields.set(field, null);
      become(use, named(`${field}$${name}`));
    }
    become(holder, block([...fields].map(([field, value]) => declare(`${field}$${name}`, value))));
    changed = true;
  }
  return changed;
}

/** Likewise a parameter becomes one for each field, if every call spells the object out. */
export function dissolveParameters(survey: Survey): boolean {
  let changed = false;
  for (const { declaration, isParameter, reads, writes } of survey.variables.values()) {
    if (declaration.type !== "FunctionDeclaration" || isParameter || writes.length > 0) continue;
    const calls = reads.flatMap((read) => survey.callOf(read) ?? []);
    if (calls.length === 0 || calls.length < reads.length) continue;
    for (const [at, parameter] of declaration.params.entries()) {
      const uses = survey.variables
        .get(nameOf(parameter))
        ?.reads.map((one) => survey.parentOf(one));
      const [fields, ...others] = calls.map((call) => fieldsOf(call.arguments[at]));
      if (!fields || others.some((its) => its?.join() !== fields.join())) continue;
      if (!uses || !survey.isFixed(parameter) || !uses.every(isOwnField)) continue;
      if (!uses.every((use) => fields.includes(nameOf(use.property)))) continue;
      const variableFor = (field: string): ES.Identifier => named(`${field}$${nameOf(parameter)}`);
      for (const use of uses) become(use, variableFor(nameOf(use.property)));
      declaration.params.splice(at, 1, ...fields.map(variableFor));
      for (const { arguments: given } of calls) {
        const properties = (given[at] as ES.ObjectExpression).properties as ES.Property[];
        given.splice(at, 1, ...properties.map(({ value }) => value as ES.Expression));
      }
      changed = true;
      // The other parameters have changed places.
      break;
    }
  }
  return changed;
}

function fieldsOf(node?: Node): string[] | undefined {
  if (node?.type !== "ObjectExpression") return undefined;
  const keys = (node.properties as ES.Property[]).map(({ key }) => key);
  return keys.every(({ type }) => type === "Identifier") ? keys.map(nameOf) : undefined;
}

function isOwnField(node: Node): node is ES.MemberExpression {
  return node.type === "MemberExpression" && !node.computed && !(nameOf(node.property) in {});
}

/** Of the fields that nothing outside the script knows, drops those that it never reads. */
export function dropUnreadFields({ program }: Survey, privateNames: string[]): boolean {
  const unread = new Set(privateNames);
  const objects: ES.ObjectExpression[] = [];
  walk(program, (node) => {
    if (node.type === "MemberExpression" && !node.computed) unread.delete(nameOf(node.property));
    if (node.type === "ObjectExpression") objects.push(node);
  });
  let changed = false;
  for (const object of objects) {
    const kept = (object.properties as ES.Property[]).filter(
      ({ key, value }) => !unread.has(nameOf(key)) || !isPure(value),
    );
    changed ||= kept.length < object.properties.length;
    object.properties = kept;
  }
  return changed;
}
