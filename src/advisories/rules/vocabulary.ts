// Apart from the rest, so that the command line can list these without loading the scanner.

/** Ascending. */
export const SEVERITIES = ['low', 'medium', 'high', 'critical'] as const;

export const KINDS = [
  'compromised-release',
  'malicious-package',
  'vulnerability',
  'dropper',
  'suspicious-artifact',
] as const;

export type Severity = (typeof SEVERITIES)[number];
export type AdvisoryKind = (typeof KINDS)[number];
