// How Spring's names and ours correspond.

/** A key in brackets follows its parent with no dot: `cors[/api/**]`. */
export function joinName(parent: string | undefined, step: string | number): string {
  if (parent === undefined) return String(step);
  if (typeof step === 'number') return `${parent}[${step}]`;
  return step.startsWith('[') ? parent + step : `${parent}.${step}`;
}

export function nameOfPath(path: readonly string[]): string {
  return path.reduce<string | undefined>(joinName, undefined) ?? '';
}

/** The name here of another tool's profile or environment. An import and a read must agree on it. */
export function environmentNamed(profile: string): string {
  return profile
    .toLowerCase()
    .replace(/[^a-z0-9_-]/g, '-')
    .replace(/^(?![a-z])/, 'env-');
}
