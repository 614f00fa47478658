import { vi } from 'vitest';

/** Does some work, such as a commit, while the clock stands at a time. */
export async function atTime(time, work) {
  vi.setSystemTime(time);
  try {
    return await work();
  } finally {
    vi.useRealTimers();
  }
}
