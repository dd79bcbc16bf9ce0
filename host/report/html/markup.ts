/** HTML in which every value is text unless it is markup that was made here. */
import { printable } from "../../words.js";

export class Markup {
  constructor(readonly source: string) {}
}

type Part = Markup | string | number | false | null | undefined | Part[];

export function markup(strings: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(strings.map((text, at) => text + render(parts[at])).join(""));
}

function render(part: Part): string {
  if (part instanceof Markup) return part.source;
  if (Array.isArray(part)) return part.map(render).join("");
  if (part === false || part === null || part === undefined) return "";
  return printable(String(part)).replace(
    /[&<>"']/g,
    (character) => `&#${character.charCodeAt(0)};`,
  );
}

/** The first row is the header. A row whose last cell is `highlight` stands out. */
export function tableOf([header, ...rows]: string[][], highlight?: string): Markup {
  const line = (row: string[]): Markup =>
    markup`<tr${row.at(-1) === highlight && markup` class="chosen"`}>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>`;
  return markup`<div class="scroll"><table>
<thead><tr>${header.map((cell) => markup`<th scope="col">${cell}</th>`)}</tr></thead>
<tbody>${rows.map(line)}</tbody></table></div>`;
}

/** Each entry is the class of a swatch, and what it stands for. */
export function legend(...entries: string[][]): Markup {
  return markup`<ul class="legend">${entries.map(([kind, text]) => markup`<li><i class="${kind}"></i>${text}</li>`)}</ul>`;
}

/** Each row is a heading, and what is to be said under it. */
export function definitions(rows: Part[][]): Markup {
  return markup`<dl>${rows.map(([heading, text]) => markup`<dt>${heading}</dt><dd>${text}</dd>`)}</dl>`;
}

/** A sentence for the terminal, whose commands stand between backticks. */
export function withCode(text: string): Markup {
  return markup`${text.split("`").map((part, at) => (at % 2 ? markup`<code>${part}</code>` : part))}`;
}

export type Answer = "yes" | "no" | "open";

/** Its sign says what its colour does. */
export function badge(answer: Answer, text: string): Markup {
  return markup`<b class="badge ${answer}">${{ yes: "✓", no: "✕", open: "?" }[answer]} ${text}</b>`;
}
