import { MAX_NESTING } from '../json/limits.js';
import { formatSize, listSome, listWith, quote } from '../support/text.js';
import { type ErrorDetails, StemmaError } from './errors.js';
import { MAX_MERGED_BYTES, MAX_OUTPUT_BYTES, MOST_COMBINATIONS } from './limits.js';
import type { PlatformName } from './model/ids.js';
import type { Miss } from './model/miss.js';
import { ALL_SEEING, sees, type Viewer, visibleIds } from './visibility.js';

interface BadReference extends Miss {
  readonly code: 'unresolved_reference' | 'invalid_selector';
  readonly id: string;
  readonly path: string;
  readonly reference: string;
}

/** A part that is missing or, if something is `found`, of the wrong type. */
interface BadPart {
  readonly code: 'unresolved_reference' | 'invalid_directive';
  readonly id: string;
  readonly path: string;
  readonly mention: string;
  readonly parent: string;
  readonly needs: string;
  readonly found: string | undefined;
  /** Whether it has cases, and no value for a reader who passes none. */
  readonly isOpen: boolean;
}

/** An expression that cannot be read or filled, at a place in the output `id`. */
export interface BadPlaceholder {
  readonly code:
    | 'invalid_placeholder'
    | 'unresolved_placeholder'
    | 'circular_placeholder'
    | 'invalid_condition'
    | 'invalid_directive'
    | 'output_too_large'
    | 'output_too_deep';
  readonly id: string;
  readonly path: string;
  readonly reason: string;
  readonly details?: ErrorDetails;
  /** Which document or overlay has it, and where. */
  readonly written: { readonly id: string; readonly path: string; readonly line?: number };
}

interface Violation {
  readonly code: 'contract_violation';
  readonly id: string;
  readonly contract: string;
  readonly path: string;
  /** Where in the schema. */
  readonly rule: string;
  /** The key that is missing, if that is the fault. */
  readonly field?: string;
  readonly reason: string;
  /** Where the output has cases: what a reader says who would get it so. */
  readonly context?: Readonly<Record<string, string | number>>;
}

/** One rule of a contract looks at more cases than can be checked together. */
interface TooManyCombinations {
  readonly code: 'too_many_combinations';
  readonly id: string;
  readonly contract: string;
  readonly paths: readonly string[];
}

/** A rule's range cannot be read in the scheme of its platform, which may be a new one. */
interface UnreadableRule {
  readonly code: 'invalid_selector';
  /** Its kind and its id. */
  readonly rule: string;
  readonly scheme: string;
  readonly platform: PlatformName;
  readonly reason: string;
}

/** How a commit clashes with the rest of the store, which its author may not be allowed to see. */
export type Failure =
  | BadReference
  | BadPart
  | BadPlaceholder
  | Violation
  | TooManyCombinations
  | UnreadableRule
  | {
      readonly code: 'has_dependents';
      readonly dependents: readonly string[];
      readonly areSecrets?: true;
    }
  | { readonly code: 'circular_dependency'; readonly chain: readonly string[] }
  | { readonly code: 'output_too_large'; readonly id: string; readonly byMerging?: boolean }
  | { readonly code: 'output_too_deep'; readonly id: string }
  | { readonly code: 'invalid_name'; readonly name: string; readonly twin: string };

type Wording = [message: string, details?: ErrorDetails];

const MOST_IDS_IN_DETAILS = 1000;
const MOST_LINKS_IN_MESSAGE = 20;
const HIDDEN = 'a document that you cannot read';

export class Refusal extends StemmaError {
  readonly #failure: Failure;

  constructor(failure: Failure) {
    super(failure.code, ...describe(failure, ALL_SEEING));
    this.#failure = failure;
  }

  /** Where the text is that it is about, if a line of a source can be named for it. */
  get written(): BadPlaceholder['written'] | undefined {
    return 'written' in this.#failure ? this.#failure.written : undefined;
  }

  /** The same refusal, with that line. */
  atLine(line: number): Refusal {
    const failure = this.#failure as BadPlaceholder;
    return new Refusal({ ...failure, written: { ...failure.written, line } });
  }

  /** The same refusal, naming only what the viewer may read. */
  shownTo(viewer: Viewer): StemmaError {
    return new StemmaError(this.code, ...describe(this.#failure, viewer));
  }
}

function describe(failure: Failure, viewer: Viewer): Wording {
  if ('mention' in failure) return aboutPart(failure, viewer);
  if ('written' in failure) return aboutPlaceholder(failure, viewer);
  switch (failure.code) {
    case 'unresolved_reference':
    case 'invalid_selector': {
      if ('rule' in failure) return aboutRule(failure, viewer);
      const { id, path, reference, reason, nearest } = failure;
      const place = path === '' ? id : `${id} at ${quote(path)}`;
      return [
        `${place}: cannot resolve ${quote(reference)}: ${reason}`,
        { id, path, reference, nearest },
      ];
    }
    case 'has_dependents': {
      const shown = visibleIds(viewer, failure.dependents);
      if (failure.areSecrets)
        return [
          `the platform still has secrets${shown.length > 0 ? `: ${listSome(shown)}` : ''}`,
          { dependents: shown.slice(0, MOST_IDS_IN_DETAILS) },
        ];
      const names = [listSome(shown), shown.length < failure.dependents.length && HIDDEN];
      return [
        `this would leave a reference with no version to select in ${names.filter(Boolean).join(', and in ')}`,
        { dependents: shown.slice(0, MOST_IDS_IN_DETAILS) },
      ];
    }
    case 'circular_dependency': {
      const chain = failure.chain
        .map((id) => (sees(viewer, id) ? id : null))
        .filter((id, index, all) => id !== null || all[index - 1] !== null);
      return [
        `Circular dependency detected: ${formatChain(chain.map((id) => id ?? '(hidden)'))}`,
        { chain },
      ];
    }
    case 'contract_violation': {
      const { id, contract, path, rule, field = path, reason, context } = failure;
      if (!sees(viewer, id)) return [`${HIDDEN} would break a contract`];
      const place = field === '' ? 'the output' : quote(field);
      return [
        `${id} would break the contract ${contract}: ${place} ${reason}${context ? forReader(context) : ''}`,
        { id, contract, path, rule, field, reason, ...(context && { context }) },
      ];
    }
    case 'too_many_combinations': {
      const { id, contract, paths } = failure;
      if (!sees(viewer, id)) return [`${HIDDEN} would have too many cases for a contract`];
      return [
        `${id} cannot be checked against the contract ${contract}: one rule looks at ${listSome(paths.map((path) => quote(path)))}, whose cases readers can meet in over ${MOST_COMBINATIONS} ways; split that rule, or have fewer cases there`,
        { id, contract, paths: paths.slice(0, MOST_IDS_IN_DETAILS) },
      ];
    }
    case 'output_too_large':
      return aboutOutput(
        failure.id,
        viewer,
        failure.byMerging
          ? `merge in more than the limit of ${formatSize(MAX_MERGED_BYTES)}`
          : `be larger than the limit of ${formatSize(MAX_OUTPUT_BYTES)}`,
      );
    case 'output_too_deep':
      return aboutOutput(failure.id, viewer, `have nesting deeper than ${MAX_NESTING} levels`);
    case 'invalid_name': {
      const { name, twin } = failure;
      const reason = viewer.canRead(twin)
        ? `differs from ${quote(twin)} by letter case alone`
        : 'is reserved';
      return [`the platform name ${quote(name)} ${reason}`];
    }
  }
}

export function forReader(context: NonNullable<Violation['context']>): string {
  const said = Object.entries(context).map(([name, value]) => `${name} ${quote(String(value))}`);
  return `, for a reader with ${said.length > 0 ? listWith('and', said) : 'no context'}`;
}

function aboutPart(failure: BadPart, viewer: Viewer): Wording {
  const { id, path, mention, parent, needs, found, isOpen } = failure;
  // The parent's id and the type of its value are told too.
  if (!sees(viewer, id) || !sees(viewer, parent))
    return [
      `this would ${found ? 'change the type of' : 'remove'} a part that ${sees(viewer, id) ? id : HIDDEN} uses`,
    ];
  const place = path === '' ? id : `${id} at ${quote(path)}`;
  const why =
    needs === 'an array'
      ? 'a spread takes an array'
      : 'only an object can be merged, with other keys or at the top level';
  const reason = found
    ? `that is ${found} in ${parent}, and ${why}`
    : `${parent} would have no value there${isOpen ? ' for some readers; give it an "@else"' : ''}`;
  return [
    `${place}: cannot resolve ${quote(mention)}: ${reason}`,
    { id, path, reference: mention },
  ];
}

function aboutPlaceholder(failure: BadPlaceholder, viewer: Viewer): Wording {
  const { id, path, reason, details, written } = failure;
  if (!sees(viewer, id))
    return failure.code === 'invalid_condition'
      ? [`a condition would not be valid in the output of ${HIDDEN}`]
      : [`a placeholder could not be filled in the output of ${HIDDEN}`];
  const place = `${id} at ${quote(path)}`;
  if (!sees(viewer, written.id)) return [`${place}: ${reason}`, { id, path, reason, ...details }];
  const { line } = written;
  const origin = [written.id !== id && `written in ${written.id}`, line && `line ${line}`];
  const where = origin.some(Boolean) ? ` (${origin.filter(Boolean).join(', ')})` : '';
  return [
    `${place}${where}: ${reason}`,
    {
      id,
      path,
      reason,
      ...details,
      writtenIn: written.id,
      writtenAt: written.path,
      ...(line && { line }),
    },
  ];
}

function aboutRule({ rule, scheme, platform, reason }: UnreadableRule, viewer: Viewer): Wording {
  if (viewer.isAdmin) return [`${rule}: ${reason}`];
  return [`${platform} cannot use the ${scheme} scheme until an admin lifts a rule about it`];
}

function aboutOutput(id: string, viewer: Viewer, fault: string): Wording {
  return sees(viewer, id)
    ? [`the output of ${id} would ${fault}`, { id }]
    : [`the output of ${HIDDEN} would ${fault}`];
}

function formatChain(chain: readonly string[]): string {
  if (chain.length <= MOST_LINKS_IN_MESSAGE) return chain.join(' -> ');
  const half = MOST_LINKS_IN_MESSAGE / 2;
  const skipped = `(${chain.length - 2 * half} more)`;
  return [...chain.slice(0, half), skipped, ...chain.slice(-half)].join(' -> ');
}
