/** The document around a page: one file, whose only script is ours and which loads nothing. */
import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { gzipSync } from "node:zlib";
import { packageFile } from "../../package.js";
import { Markup, markup } from "./markup.js";
import { STYLE } from "./style.js";

export interface Shell {
  title: string;
  /** Its name in dist/browser. */
  script: "report" | "network";
  style: string;
  body: Markup;
  /** For the script, as JSON. */
  data: unknown;
  /** Whether the script may talk to the server that it came from. */
  served?: boolean;
}

export async function documentOf(shell: Shell): Promise<string> {
  const built = (name: string): Promise<string> =>
    readFile(packageFile("dist/browser", name), "utf8");
  const script = await built(`${shell.script}.js`);
  const policy = [
    "default-src 'none'",
    "style-src 'unsafe-inline'",
    "img-src data:",
    `script-src 'sha256-${createHash("sha256").update(script).digest("base64")}'`,
    ...(shell.served ? ["connect-src 'self'"] : []),
  ];
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
<link rel="icon" href="data:,">
<title>${shell.title}</title>
<style>${new Markup((await built("plot.css")) + STYLE + shell.style)}</style>
</head>
<body>
${shell.body}
<script id="data" type="application/json">${new Markup(JSON.stringify(shell.data).replaceAll("<", "\\u003c"))}</script>
<script>${new Markup(script)}</script>
</body>
</html>
`.source;
}

/** Bulky data for the script, which has `unpacked`. */
export function packed(data: string | NodeJS.ArrayBufferView): string {
  return gzipSync(data, { level: 4 }).toString("base64");
}
