import type { Finding } from '../finding.js';

export const FILE_KINDS = ['lockfile', 'package.json file', 'settings file'] as const;

export interface ScannedFile {
  /** As reports name it: relative to the scanned folder. */
  readonly label: string;
  /** Relative to the repository, as far as that is known, with `/` between the parts. */
  readonly location: string;
  readonly kind: (typeof FILE_KINDS)[number];
  readonly findings: readonly Finding[];
  readonly ignored: readonly (Finding & { readonly reason: string })[];
  /** How many were checked. One that a lockfile has does not count again for its `package.json`. */
  readonly packageCount: number;
}

export interface Report {
  readonly files: readonly ScannedFile[];
  readonly ruleCount: number;
  /** OSV records that rightly gave no rule. */
  readonly withdrawnCount: number;
  readonly foreignCount: number;
  /** What was not checked, or was read as it was probably meant. */
  readonly notices: readonly string[];
  /** What could not be read. With any of these, the scan is incomplete. */
  readonly errors: readonly string[];
  readonly elapsedMs: number;
}

export function countFindings({ files }: Report): number {
  return files.reduce((total, { findings }) => total + findings.length, 0);
}

export function countIgnored({ files }: Report): number {
  return files.reduce((total, { ignored }) => total + ignored.length, 0);
}

export function countPackages({ files }: Report): number {
  return files.reduce((total, { packageCount }) => total + packageCount, 0);
}
