/** Text as one word of a command that the user can paste into a shell. */
export function shellWord(text: string): string {
  return /^[\p{L}\d_@%+=:,./-]+$/u.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
