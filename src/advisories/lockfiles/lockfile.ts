export type Ecosystem = 'npm' | 'pnpm' | 'yarn' | 'bun';

export interface Lockfile {
  readonly ecosystem: Ecosystem;
  /** Each registry package once, under its real name. Every version is valid SemVer. */
  readonly packages: readonly { readonly name: string; readonly version: string }[];
  /** Git and tarball entries, which cannot be judged by version. */
  readonly skipped: readonly { readonly name: string; readonly source: string }[];
}

/** The message gives place and cause, and leaves the file's name to the caller. */
export class LockfileError extends Error {
  override readonly name = 'LockfileError';
}
