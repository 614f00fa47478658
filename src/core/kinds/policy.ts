import { quote } from '../../support/text.js';
import { invalidRequest } from '../errors.js';
import { checkScope } from '../model/tokens.js';
import { unknownPlatforms } from '../warnings/unknown-names.js';
import { amount, anyTexts, described, optional, scope, texts } from './fields.js';
import type { TermsOf } from './kind.js';
import { defineRecord } from './record.js';

const LONGEST_UNDO_SECONDS = 365 * 24 * 60 * 60;
const APPROVER = /^(?:token|grant):./s;

/** Outputs that change only by a proposal with enough approvals. */
export type Policy = TermsOf<typeof policy>;

export const policy = defineRecord(
  {
    platforms: scope(),
    environments: described(
      'With their descendants. By default, everywhere.',
      optional(anyTexts()),
    ),
    approvals: described('1 to 100.', amount(1, 100)),
    approvers: described(
      '`token:NAME` or `grant:ID`. By default, whoever may write what it guards.',
      optional(texts({ minItems: undefined })),
    ),
    undoSeconds: described(
      'For so long after a proposal has landed, whoever sent or approved it may revert it with no approval.',
      { ...optional(amount(0, LONGEST_UNDO_SECONDS)), format: 3 },
    ),
  },
  {
    name: 'policy',
    format: 2,
    admin: {
      description:
        'From now on, these outputs change only by an approved proposal, however they are reached.',
      example: { platforms: '*', approvals: 1 },
      tag: 'Proposals',
      needsTokens: true,
    },
    validate({ platforms, approvers = [] }) {
      if (checkScope(platforms).length === 0)
        throw invalidRequest('"platforms" must name at least one, or be "*"');
      const odd = approvers.find((each) => !APPROVER.test(each));
      if (odd !== undefined)
        throw invalidRequest(`${quote(odd)} is not an approver such as "token:ana" or "grant:sre"`);
    },
    mistakesIn({ platforms }, snapshot) {
      const advice = unknownPlatforms(snapshot, platforms);
      return advice ? [{ code: 'matches_nothing', path: '', advice }] : [];
    },
  },
);
