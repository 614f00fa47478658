// The right answers, where python-semver's recorded ones break a rule of this toolkit.

/** What a vector marked `not-raised` must give instead. Worked out on text, without the bumps. */
export function raised(version: string, part: string): string {
  const [withoutBuild] = version.split('+');
  if (part === 'build') return `${version}.0`;
  if (part === 'prerelease') return `${withoutBuild}.0`;
  const [major, minor, patch] = withoutBuild.split('.').map(BigInt);
  return {
    major: `${major + 1n}.0.0`,
    minor: `${major}.${minor + 1n}.0`,
    patch: `${major}.${minor}.${patch + 1n}`,
  }[part];
}
