/**
 * The firmware's property names that nothing outside a bundle uses, and that can so be shortened.
 * On a board a long name costs Storage, variables, and time whenever it is read.
 */
import { basename } from "node:path";
import ts from "typescript";

/** What the interpreter, the application and the console know by name. */
const PUBLIC_FILES = ["espruino.ts", "application.ts", "shut-console.ts"];
const PUBLIC_TYPES = ["Storage", "Console", "Counters"];
const BUILT_INS = [Math, JSON, Object, Array, String, Function, ArrayBuffer, Uint8Array];

export function privateNames(program: ts.Program): string[] {
  const declared = new Set<string>();
  const kept = new Set<string>();
  for (const file of program.getSourceFiles()) {
    const visit = (node: ts.Node, isPublic: boolean): void => {
      // A string may be used as a key, unless it is only part of a type such as `Clock["wakeAt"]`.
      if (ts.isStringLiteralLike(node)) kept.add(node.text);
      if (ts.isTypeElement(node) && node.name)
        (isPublic ? kept : declared).add(node.name.getText(file));
      isPublic ||= ts.isInterfaceDeclaration(node) && PUBLIC_TYPES.includes(node.name.text);
      const inner = ts.isIndexedAccessTypeNode(node) ? node.objectType : node;
      ts.forEachChild(inner, (child) => visit(child, isPublic));
    };
    visit(file, PUBLIC_FILES.includes(basename(file.fileName)));
  }
  const isBuiltIn = (name: string): boolean =>
    BUILT_INS.some((owner) => name in owner || ("prototype" in owner && name in owner.prototype));
  return [...declared].filter((name) => !kept.has(name) && !isBuiltIn(name));
}
