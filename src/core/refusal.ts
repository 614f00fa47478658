import { MAX_NESTING } from '../json/limits.js';
import { listSome, mebibytes, quote } from '../support/text.js';
import { type ErrorDetails, StemmaError } from './errors.js';
import { MAX_OUTPUT_BYTES } from './limits.js';
import type { Miss } from './model/miss.js';

interface AtReference {
  readonly id: string;
  readonly path: string;
  readonly reference: string;
}

/** How a commit would break a document, which need not be one that it writes. */
export type Failure =
  | ({ readonly code: 'unresolved_reference' | 'invalid_selector' } & AtReference & Miss)
  | { readonly code: 'has_dependents'; readonly dependents: readonly string[] }
  | { readonly code: 'circular_dependency'; readonly chain: readonly string[] }
  | {
      readonly code: 'contract_violation';
      readonly id: string;
      readonly contract: string;
      readonly path: string;
      /** Where in the schema. */
      readonly rule: string;
      readonly reason: string;
    }
  | { readonly code: 'output_too_large' | 'output_too_deep'; readonly id: string };

const MOST_IDS_IN_DETAILS = 1000;
const MOST_LINKS_IN_MESSAGE = 20;

export class Refusal extends StemmaError {
  constructor(readonly failure: Failure) {
    super(failure.code, ...describe(failure));
  }
}

function describe(failure: Failure): [message: string, details: ErrorDetails] {
  switch (failure.code) {
    case 'unresolved_reference':
    case 'invalid_selector': {
      const { id, path, reference, reason, nearest } = failure;
      const place = path === '' ? id : `${id} at ${quote(path)}`;
      return [
        `${place}: cannot resolve ${quote(reference)}: ${reason}`,
        { id, path, reference, nearest },
      ];
    }
    case 'has_dependents':
      return [
        `this would leave a reference with no version to select in ${listSome(failure.dependents)}`,
        { dependents: failure.dependents.slice(0, MOST_IDS_IN_DETAILS) },
      ];
    case 'circular_dependency':
      return [
        `Circular dependency detected: ${formatChain(failure.chain)}`,
        { chain: failure.chain },
      ];
    case 'contract_violation': {
      const { id, contract, path, rule, reason } = failure;
      const place = path === '' ? 'the output' : quote(path);
      return [
        `${id} would break the contract ${contract}: ${place} ${reason} (${rule})`,
        { id, contract, path, rule },
      ];
    }
    case 'output_too_large':
      return [
        `the output of ${failure.id} would be larger than the limit of ${mebibytes(MAX_OUTPUT_BYTES)}`,
        { id: failure.id },
      ];
    case 'output_too_deep':
      return [
        `the output of ${failure.id} would have nesting deeper than ${MAX_NESTING} levels`,
        { id: failure.id },
      ];
  }
}

function formatChain(chain: readonly string[]): string {
  if (chain.length <= MOST_LINKS_IN_MESSAGE) return chain.join(' -> ');
  const half = MOST_LINKS_IN_MESSAGE / 2;
  const skipped = `(${chain.length - 2 * half} more)`;
  return [...chain.slice(0, half), skipped, ...chain.slice(-half)].join(' -> ');
}
