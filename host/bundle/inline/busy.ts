/** The functions that run most often, which no analysis can see: the board calls them, or a field holds them. */
import { nameOf, type Node, type Survey } from "./tree.js";

const FOR_EACH_FRAME =
  /^(onEdge|onAdvertisement|onFrame|takeWhole|takeFragment|onMessage|receive|fire)\b/;
const FOR_EACH_ROUND =
  /^(beginRound|startListening|awaitPause|endRound|send|finish|prepare|listen|check|advance|follow|round|add|usedShare|wakeAt|nowMs|isBusy|rouse|workRadio|open|close)\b/;

/** Of those, the radio's and the algorithm's, which read many variables that no other part does. */
const KEPT_APART = /^(onEdge|onAdvertisement|onMessage|receive)\b/;

export function isKeptApart(owner: Node, survey: Survey): boolean {
  return KEPT_APART.test(labelOf(owner, survey));
}

/** Whether a function that is handed on runs in most rounds. */
export function isRegular(owner: Node, survey: Survey): boolean {
  return FOR_EACH_ROUND.test(labelOf(owner, survey));
}

/** Whether a function runs for each frame that arrives, or each timer. */
export function isBusy(owner: Node, survey: Survey): boolean {
  return FOR_EACH_FRAME.test(labelOf(owner, survey));
}

/** The name of a function, or of the field or variable that it is put in. */
function labelOf(owner: Node, survey: Survey): string {
  const parent = survey.parentOf(owner);
  if (owner.type === "FunctionDeclaration") return nameOf(owner.id);
  if (parent.type === "Property") return nameOf(parent.key);
  if (parent.type !== "AssignmentExpression") return "";
  return nameOf(parent.left.type === "MemberExpression" ? parent.left.property : parent.left) ?? "";
}
