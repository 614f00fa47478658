const REDRAW_MS = 100;

/** Runs some work with a status line that rewrites itself, if it takes long and stderr is a terminal. */
export async function withProgress<Result>(
  work: (show: (status: string) => void) => Promise<Result>,
): Promise<Result> {
  let lastDrawn = performance.now();
  let isShown = false;
  function show(status: string): void {
    if (!process.stderr.isTTY || performance.now() - lastDrawn < REDRAW_MS) return;
    process.stderr.write(`\r${status}\x1b[K`);
    lastDrawn = performance.now();
    isShown = true;
  }
  try {
    return await work(show);
  } finally {
    if (isShown) process.stderr.write('\r\x1b[K');
  }
}
