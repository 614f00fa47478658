/** A browser that blocks storage throws at the mere mention of it. */
export function storage(): Storage | undefined {
  try {
    return localStorage;
  } catch {
    return undefined;
  }
}
