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

const MOST_ERRORS = 20;
export const NO_ENTRY = 'needed, but has no entry';

/** Gathers what a reader finds, each thing once. */
export class Inventory {
  readonly own = new Set<string>();
  readonly workspaces = new Set<string>();
  private readonly unversioned = new Map<string, Lockfile['unversioned'][number]>();
  private readonly errors: string[] = [];
  private errorCount = 0;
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

  /**
   * Adds a package that was asked for by its place, not by its version.
   *
   * @param stated The version that the entry gives. It counts for a tarball on disk, which is a packed release.
   */
  addFrom(name: string, source: string, stated?: string): void {
    const kind = kindOf(source);
    if (kind === 'range') throw unknownSource(source);
    const release = kind === 'url' ? releaseAt(source) : undefined;
    if (release) this.add(release.name, release.version);
    else if (kind === 'packed' && stated !== undefined) this.add(name, stated);
    else if (kind === 'local') this.own.add(name);
    else this.skip(name, source);
  }

  /** Yarn knows a tarball only by the name that it was asked for by, which may be an alias. */
  addPackedAs(name: string, source: string, stated?: string): void {
    this.addFrom(name, source, stated);
    const file = before(source, '#').split('/').at(-1) ?? '';
    if (kindOf(source) === 'packed' && !file.includes(name.split('/').at(-1) ?? ''))
      this.skip(name, source);
  }

  /** Notes each of the dependencies that has no entry under any of these names. */
  expectAll(dependencies: Iterable<string>, listed: ReadonlySet<string>): void {
    for (const name of dependencies) if (!listed.has(name)) this.addUnversioned(name, NO_ENTRY);
  }

  addUnversioned(name: string, why: string): void {
    this.unversioned.set(`${name} ${why}`, { name, why });
  }

  /** Reads each entry of a section. One that is odd is reported by its key, and spares the others. */
  each<Value>(
    entries: Iterable<readonly [string, Value]>,
    read: (value: Value, key: string) => void,
  ): void {
    for (const [key, value] of entries) {
      try {
        read(value, key);
      } catch (error) {
        if (!(error instanceof LockfileError)) throw error;
        this.report(`entry ${quote(withoutCredentials(key))}: ${error.message}`);
      }
    }
  }

  report(error: string): void {
    if (++this.errorCount <= MOST_ERRORS) this.errors.push(error);
  }

  skip(name: string, written: string): void {
    const source = withoutCredentials(written);
    this.skipped.set(`${name}@${source}`, { name, source });
  }

  contents(): Omit<Lockfile, 'ecosystem'> {
    const { own, workspaces, errors, errorCount } = this;
    return {
      packages: [...this.packages.values()],
      skipped: [...this.skipped.values()],
      unversioned: [...this.unversioned.values()],
      own,
      workspaces,
      errors:
        errorCount > MOST_ERRORS
          ? [...errors, `and ${errorCount - MOST_ERRORS} more errors`]
          : errors,
    };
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
