export type Ecosystem = 'npm' | 'pnpm' | 'yarn' | 'bun';

export interface Lockfile {
  readonly ecosystem: Ecosystem;
  /** Each registry package once, under its real name. Every version is valid SemVer. */
  readonly packages: readonly { readonly name: string; readonly version: string }[];
  /** Git and tarball entries, which cannot be judged by version. */
  readonly skipped: readonly { readonly name: string; readonly source: string }[];
  /** Packages of the registry that are installed at a version that it does not record. */
  readonly unversioned: readonly { readonly name: string; readonly why: string }[];
  /** The names that it links to the project's own code: for all its folders or, as `folder name`, for one. */
  readonly own: ReadonlySet<string>;
  /** The folders of its workspaces, relative to it. */
  readonly workspaces: ReadonlySet<string>;
  /** What could not be read. The rest has been. */
  readonly errors: readonly string[];
}

/** The message gives place and cause, and leaves the file's name to the caller. */
export class LockfileError extends Error {
  override readonly name = 'LockfileError';
}
