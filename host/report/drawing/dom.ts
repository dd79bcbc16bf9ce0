/** The little that the pages' scripts need of the document. Text never becomes markup. */

export function element<Kind extends HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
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
