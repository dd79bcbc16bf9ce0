/**
 * A factory's scope lasts as long as its closures, and keeps a name for each variable that only
 * start-up needed. So such variables share names, where one is done with before the next begins.
 */
import type * as ES from "estree";
import { contains, isCallable, walk, type Node, type Survey } from "./tree.js";

interface Life {
  names: ES.Identifier[];
  /** Places in the factory's code. */
  from: number;
  to: number;
}

export function shareSpentNames(survey: Survey): void {
  for (const factory of survey.program.body) {
    if (factory.type !== "FunctionDeclaration" || !contains(factory.body, isCallable)) continue;
    const shared: Life[] = [];
    for (const life of livesIn(factory, survey).sort((a, b) => a.from - b.from)) {
      const earlier = shared.find(({ to }) => to < life.from);
      if (earlier) {
        for (const one of life.names) one.name = earlier.names[0].name;
        earlier.to = life.to;
      } else shared.push(life);
    }
  }
}

/** Of the variables that no closure uses, and that are given a value as they are declared. */
function livesIn(factory: ES.FunctionDeclaration, survey: Survey): Life[] {
  const places = new Map<Node, number>();
  walk(factory, (node) => void places.set(node, places.size));
  const lastPlaceIn = (root: Node): number => {
    let last = 0;
    walk(root, (node) => void (last = places.get(node) as number));
    return last;
  };
  // A loop comes round again, and Espruino may read a name later than the rest of its statement.
  const stretchOf = (name: Node): Node => {
    const around = survey.surroundings(name);
    const loop = around.findLast(({ type }) => /^(For|ForIn|While|DoWhile)St/.test(type));
    const step = around.find(({ type }) => /Statement|Declaration/.test(type)) as Node;
    return loop ?? (step.type === "IfStatement" ? step.test : step === factory ? name : step);
  };

  const lives: Life[] = [];
  for (const [name, { declaration, isParameter, reads, writes }] of survey.variables) {
    const declared = isParameter
      ? (declaration as ES.Function).params.find((one) => (one as ES.Identifier).name === name)
      : declaration.type === "VariableDeclarator" && declaration.init && declaration.id;
    if (!declared) continue;
    const names = [declared as ES.Identifier, ...reads, ...writes];
    if (names.some((one) => survey.ownerOf(one) !== factory)) continue;
    const stretches = names.map(stretchOf);
    lives.push({
      names,
      from: isParameter ? 0 : Math.min(...stretches.map((one) => places.get(one) as number)),
      to: Math.max(...stretches.map(lastPlaceIn)),
    });
  }
  return lives;
}
