/** The input side of Espruino's console, as far as uploaders and people at a terminal use it. */

const [CTRL_C, CTRL_E, BACKSPACE, NO_ECHO, ESCAPE, DELETE] = "\x03\x05\x08\x10\x1b\x7f";
/** More than a board's memory would take. */
const LONGEST_INPUT = 1 << 17;
/** Strings and comments, in which brackets do not count, and then the brackets themselves. */
const TOKENS =
  /"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?|`(?:\\.|[^`\\])*`?|\/\/.*|\/\*[^]*?\*\/|[()[\]{}]/g;

export interface Terminal {
  /** Sends text to whoever is typing. */
  write(text: string): void;
  /** Runs what was typed. With `echo` the result and a prompt are wanted. */
  execute(code: string, echo: boolean): void;
  /** What Ctrl-E answers. */
  identity: string;
  /** False after `echo(0)`. */
  echoes(): boolean;
}

export class LineEditor {
  private input = "";
  private quiet = false;
  /** The escape sequence that is under way, if one is. */
  private escape = "";
  private previous = "";

  constructor(private readonly terminal: Terminal) {}

  type(text: string): void {
    for (const key of text) {
      if (this.escape) this.continueEscape(key);
      else if (key !== "\n" || this.previous !== "\r") this.press(key);
      this.previous = key;
    }
  }

  private press(key: string): void {
    if (key === ESCAPE) this.escape = key;
    else if (key === NO_ECHO) this.quiet ||= this.input === "";
    else if (key === CTRL_C) this.clear();
    else if (key === CTRL_E && this.input === "")
      this.terminal.write(`${this.terminal.identity}\r\n`);
    else if (key === "\r" || key === "\n") this.enter();
    else if (key === BACKSPACE || key === DELETE) {
      if (this.input) this.echo(`${BACKSPACE} ${BACKSPACE}`);
      this.input = this.input.slice(0, -1);
    } else if ((key >= " " || key === "\t") && this.input.length < LONGEST_INPUT) {
      this.input += key;
      this.echo(key);
    }
  }

  /** Alt-Enter is a new line that runs nothing, and `[2H` erases the input. The rest is ignored. */
  private continueEscape(key: string): void {
    const sequence = (this.escape + key).slice(1);
    this.escape = /^(O|\[\d{0,8})$/.test(sequence) ? ESCAPE + sequence : "";
    if (sequence === "\n") this.continueLine();
    else if (sequence === "[2H") this.clear();
  }

  private enter(): void {
    if (openBrackets(this.input) > 0) return this.continueLine();
    const [code, echo] = [this.input, this.echoing];
    this.echo("\r\n");
    this.input = "";
    this.quiet = false;
    this.terminal.execute(code, echo);
  }

  private continueLine(): void {
    if (this.input.length < LONGEST_INPUT) this.input += "\n";
    this.echo("\r\n:");
  }

  private clear(): void {
    this.quiet = false;
    if (this.input) this.echo("\r\n>");
    this.input = "";
  }

  private get echoing(): boolean {
    return !this.quiet && this.terminal.echoes();
  }

  private echo(text: string): void {
    if (this.echoing) this.terminal.write(text);
  }
}

function openBrackets(code: string): number {
  let open = 0;
  for (const [token] of code.matchAll(TOKENS))
    if (token.length === 1 && "([{".includes(token)) open++;
    else if (token.length === 1 && ")]}".includes(token) && --open < 0) break;
  return open;
}
