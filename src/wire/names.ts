// The fixed words of the API. Unlike the rest of this room, it loads no library, so anyone may run it.

export const SCHEME_NAMES = ['semver', 'kong', 'perl'] as const;
export type SchemeName = (typeof SCHEME_NAMES)[number];

/** `floor` reads the selector as an app's own version, and selects the highest at or below it. */
export type Match = 'floor';

export const PROPOSAL_STATES = ['open', 'rolling', 'landed', 'aborted'] as const;
export type ProposalState = (typeof PROPOSAL_STATES)[number];

export const MAX_READER_LENGTH = 256;

export const OUTPUT_FORMATS = ['json', 'yaml', 'env', 'properties'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

/** How variables are named: `API_TIMEOUT_MS`, as the keys are spelled, or as .NET reads them. */
export const VARIABLE_STYLES = ['upper', 'exact', 'dotnet'] as const;
export type VariableStyle = (typeof VARIABLE_STYLES)[number];

/** The programs that a file of variables can be written for. */
export const VARIABLE_DIALECTS = ['sh', 'docker', 'kubectl', 'systemd', 'node'] as const;
export type VariableDialect = (typeof VARIABLE_DIALECTS)[number];

export const VARIABLE_PREFIX = /^(?:[A-Za-z_]\w{0,127})?$/;

/** How routes and library methods name the list of a kind of record. */
export type Plural<Name extends string> = Name extends `${infer Stem}y` ? `${Stem}ies` : `${Name}s`;

export function pluralOf(name: string): string {
  return name.endsWith('y') ? `${name.slice(0, -1)}ies` : `${name}s`;
}

/** Every code of a commit's warnings and notices. `failOn` takes only these, so that a typo is refused. */
export const WARNING_CODES = [
  'aborts_proposal',
  'blanks_object',
  'changes_rights',
  'covers_nobody',
  'doubtful_scalar',
  'drastic_change',
  'drops_comments',
  'expands_alias',
  'expressions_off',
  'guards_left_behind',
  'key_file_made',
  'lacks_canary',
  'locks_you_out',
  'looks_like_password',
  'looks_secret',
  'masked_for_readers',
  'matches_nothing',
  'near_miss_key',
  'orphaned_override',
  'override_undone',
  'picks_other_readers',
  'placeholder_in_key',
  'removes_parent',
  'replaces_object',
  'replaces_other_value',
  'secret_unset',
  'stage_adds_nobody',
  'type_changed',
  'undoes_live_edit',
  'unknown_keyword',
  'unmeetable_policy',
  'untried_change',
  'unreachable_case',
  'unset_nothing',
  'writes_base',
] as const;

export type WarningCode = (typeof WARNING_CODES)[number];

export const FINDING_CODES = [
  'redundant_override',
  'settled_condition',
  'outdated_reference',
  'unused_version',
  'unused_secret',
  'names_nothing',
] as const;

export const READER_STATES = ['sent', 'applied', 'refused', 'left'] as const;

/** A reader's state, and whether it is live and behind, in one word. The worst comes first. */
export const READER_STATUSES = ['refusing', 'behind', 'settling', 'current', 'gone'] as const;
export type ReaderStatus = (typeof READER_STATUSES)[number];

export const LONGEST_REASON = 1000;

/** In place of the reason of a reader that was sent the value of a secret. */
export const WITHHELD_REASON =
  'The reason is not kept, since this reader knows a secret. See its own log.';

/** For how long reads are counted. */
export const USAGE_DAYS = 90;

/** A named reader is in one of these, for each seed. */
export const BUCKETS = 10_000;

/** A public reader draws one of these in place of a name. */
export const PUBLIC_BUCKETS = 100;

/** How many items each list of a changelog has. */
export const CHANGELOG_LIMIT = { usual: 1000, most: 10_000 };
