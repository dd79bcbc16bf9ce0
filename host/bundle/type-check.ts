/** Type errors and unknown names in the application. None of them stops a build. */
import { readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import ts from "typescript";
import { packageFile } from "../package.js";
import type { Config } from "../project/config.js";
import { COMPILER_OPTIONS, TYPES_FILE } from "../project/editor.js";
import { buildsOf } from "../project/mixed.js";
import { lacksPin } from "../project/pin-names.js";
import { PROJECT_TYPES_FILE } from "../project/project-types.js";
import { count } from "../words.js";
import { applicationFile } from "./application.js";
import { agreementCalls, shown } from "./compile.js";

const MOST_WARNINGS = 20;
/** TypeScript's codes for a name that is not declared, with and without a guess at what was meant. */
const UNKNOWN_NAME = [2304, 2552];

export function typeWarnings(config: Config): string[] {
  const { folder } = config;
  // The project's copy of our declarations may be from another release.
  const declarations = readdirSync(folder)
    .filter((name) => name.endsWith(".d.ts") && name !== TYPES_FILE)
    .map((name) => resolve(join(folder, name)));
  const { options } = ts.convertCompilerOptionsFromJson(COMPILER_OPTIONS, folder);
  const roots = [packageFile("types", TYPES_FILE), ...declarations, applicationFile(config)];
  const program = ts.createProgram(roots, { ...options, checkJs: true });
  const warnings = program
    .getSourceFiles()
    .filter((source) => !source.isDeclarationFile)
    .flatMap((source) => [...errorsIn(program, source), ...pinsLacking(program, source, config)]);
  if (config.state) warnings.push(...uncalled(program, applicationFile(config)));
  const rest = warnings.splice(MOST_WARNINGS).length;
  return rest ? [...warnings, `and ${count(rest, "more type error")}`] : warnings;
}

function uncalled(program: ts.Program, file: string): string[] {
  const source = program.getSourceFile(file) as ts.SourceFile;
  return agreementCalls(program, file).map(({ name, declarations }) =>
    placed(
      source,
      declarations?.[0].getStart() ?? 0,
      `${name} is never called in a project with state; use set and onChange`,
    ),
  );
}

function placed(source: ts.SourceFile, start: number, text: string): string {
  const { line } = source.getLineAndCharacterOfPosition(start);
  return `${shown(source.fileName)}:${line + 1}: ${text}`;
}

/** Whether `start` is at an argument or a property of something that rootlock.json declares. */
function isAboutProject(checker: ts.TypeChecker, node: ts.Node, start: number): boolean {
  const child = node.getChildren().find((one) => one.getStart() <= start && start < one.end);
  if (!child) return false;
  if (ts.isCallExpression(child) || ts.isPropertyAccessExpression(child)) {
    const named = checker.getSymbolAtLocation(child.expression);
    const symbol = named && named.flags & ts.SymbolFlags.Alias && checker.getAliasedSymbol(named);
    const parts: readonly ts.Node[] = ts.isCallExpression(child) ? child.arguments : [child.name];
    const file = symbol ? symbol.valueDeclaration?.getSourceFile().fileName : undefined;
    if (file?.endsWith(PROJECT_TYPES_FILE) && parts.some((part) => part.getStart() === start))
      return true;
  }
  return isAboutProject(checker, child, start);
}

function errorsIn(program: ts.Program, source: ts.SourceFile): string[] {
  // JavaScript promises no types, but rootlock.json does.
  const counts = ({ code, start = 0 }: ts.Diagnostic): boolean =>
    source.fileName.endsWith(".ts") ||
    UNKNOWN_NAME.includes(code) ||
    isAboutProject(program.getTypeChecker(), source, start);
  return program
    .getSemanticDiagnostics(source)
    .filter(counts)
    .map(({ start = 0, code, messageText }) => {
      const text = ts.flattenDiagnosticMessageText(messageText, " ").replace(/\s+/g, " ");
      const hasNoGuess = code === UNKNOWN_NAME[0];
      const remedy = hasNoGuess ? " Correct it, or declare it if the board has it." : "";
      return placed(source, start, text + remedy);
    });
}

/** The declarations, like a virtual board, have every board's pins. A real one throws at the rest. */
function pinsLacking(program: ts.Program, source: ts.SourceFile, config: Config): string[] {
  const boards = buildsOf(config).map((build) => build.config.board);
  const warnings = new Map<string, string>();
  const isOurs = (name: ts.Identifier): boolean => {
    const declaration = program.getTypeChecker().getSymbolAtLocation(name)?.valueDeclaration;
    return declaration?.getSourceFile().fileName.endsWith(TYPES_FILE) ?? false;
  };
  const visit = (node: ts.Node): void => {
    ts.forEachChild(node, visit);
    if (!ts.isIdentifier(node) || warnings.has(node.text)) return;
    const board = boards.find((one) => lacksPin(one, node.text));
    if (!board || !isOurs(node)) return;
    const text = `the ${board.name} has no pin ${node.text}; choose one that it has`;
    warnings.set(node.text, placed(source, node.getStart(source), text));
  };
  visit(source);
  return [...warnings.values()];
}
