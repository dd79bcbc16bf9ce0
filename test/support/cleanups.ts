/** What is to be undone once a file's tests have run. Files share a process, and so this list. */
const cleanups = [];

export const atEnd = (cleanup) => void cleanups.push(cleanup);

export async function cleanUp() {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
}
