import { quote } from '../../support/text.js';
import { semver } from '../../versions/semver/index.js';
import { type Lockfile, LockfileError } from './lockfile.js';
import { unknownSource } from './shape.js';
import {
  before,
  isUsualUrl,
  kindOf,
  type Release,
  releaseAt,
  withoutCredentials,
} from './sources.js';

const PLAIN_VERSION = /^(?:0|[1-9]\d*)\.(?:0|[1-9]\d*)\.(?:0|[1-9]\d*)$/;

/** Gathers what a reader finds, each thing once. */
export class Inventory {
  private readonly packages = new Map<string, Release>();
  private readonly skipped = new Map<string, Lockfile['skipped'][number]>();

  /**
   * Adds a registry package. If `url` is that of another release, that one counts as well: it is
   * what gets installed.
   */
  add(name: string, written: string, url?: string): void {
    if (name === '') throw new LockfileError('the package has no name');
    const version = PLAIN_VERSION.test(written) ? written : readVersion(written);
    this.packages.set(`${name}@${version}`, { name, version });
    if (!url || isUsualUrl(url, name, version)) return;
    const fetched = releaseAt(url);
    if (fetched && (fetched.name !== name || fetched.version !== before(version, '+'))) {
      this.add(fetched.name, fetched.version);
    }
  }

  /** Adds a package that was asked for by its place, not by its version. */
  addFrom(name: string, source: string): void {
    const kind = kindOf(source);
    if (kind === 'range') throw unknownSource(source);
    if (kind === 'local') return;
    const release = kind === 'url' ? releaseAt(source) : undefined;
    if (release) this.add(release.name, release.version);
    else this.skip(name, source);
  }

  skip(name: string, written: string): void {
    const source = withoutCredentials(written);
    this.skipped.set(`${name}@${source}`, { name, source });
  }

  contents(): Omit<Lockfile, 'ecosystem'> {
    return { packages: [...this.packages.values()], skipped: [...this.skipped.values()] };
  }
}

/** Old packages have versions such as `v1.0.0` and `0.4.0rc7`, which npm still reads. */
function readVersion(written: string): string {
  const version = written.replace(/^=?v?(\d+\.\d+\.\d+)([a-z])?/i, (_, numbers, letter) =>
    letter ? `${numbers}-${letter}` : numbers,
  );
  if (semver.isValid(version)) return version;
  throw new LockfileError(`${quote(withoutCredentials(written))} is not a version`);
}
