/** The little that the pages' scripts need of the document. Text never becomes markup. */
import { printable } from "../../words.js";

export function element<Kind extends HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.map((child) => (typeof child === "string" ? printable(child) : child)));
  return made;
}

/**
 * Makes an element hold these children, and touches only what differs. So what is drawn anew many
 * times a second keeps the keyboard's focus, a selection, and a click that is under way.
 */
export function fill(id: string, children: Node[]): void {
  match(element(id), children);
}

function match(parent: Node, wanted: Node[]): void {
  wanted.forEach((child, at) => {
    const old = parent.childNodes[at];
    if (!old) return void parent.appendChild(child);
    if (old.isEqualNode(child)) return;
    if (!(old instanceof Element && child instanceof Element && old.tagName === child.tagName))
      return old.replaceWith(child);
    for (const name of old.getAttributeNames())
      if (!child.hasAttribute(name)) old.removeAttribute(name);
    for (const { name, value } of Array.from(child.attributes)) old.setAttribute(name, value);
    match(old, Array.from(child.childNodes));
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild?.remove();
}

/** Calls `draw` now, and whenever the page's width changes. */
export function atEachWidth(draw: () => void): void {
  let width = 0;
  const fit = (): void => {
    if (document.body.clientWidth === width) return;
    width = document.body.clientWidth;
    draw();
  };
  new ResizeObserver(fit).observe(document.body);
  fit();
}

/** Undoes the host's `packed`. */
export function unpacked(base64: string): Response {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Response(new Response(bytes).body?.pipeThrough(new DecompressionStream("gzip")));
}
