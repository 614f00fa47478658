import { quote } from '../../support/text.js';
import { invalidRequest } from '../errors.js';
import { requireEnvironment } from '../model/environment.js';
import { checkScope } from '../model/tokens.js';
import { unknownPlatforms } from '../warnings/unknown-names.js';
import { amount, anyTexts, described, group, inFormat, optional, scope, texts } from './fields.js';
import type { TermsOf } from './kind.js';
import { defineRecord } from './record.js';
import { checkProof, holdSeconds, MOST_READERS, percent, proof } from './stage.js';

const LONGEST_UNDO_SECONDS = 365 * 24 * 60 * 60;
const APPROVER = /^(?:token|grant):./s;

/** Outputs that change only by a proposal with enough approvals. */
export type Policy = TermsOf<typeof policy>;

export type Canary = NonNullable<Policy['canary']>;

export const policy = defineRecord(
  {
    platforms: scope(),
    environments: described(
      'The policy applies in these environments, and in those that inherit from them. By default, everywhere.',
      optional(anyTexts()),
    ),
    approvals: described(
      'How many approvals a proposal needs: 1 to 100, or 0 beside `canary`.',
      amount(0, 100),
    ),
    approvers: described(
      'Who may approve, as `token:NAME` or `grant:ID`. By default, whoever may write what the policy guards.',
      optional(texts({ minItems: undefined })),
    ),
    undoSeconds: described(
      'For this long after a proposal has landed, whoever sent or approved it may revert it with no approval.',
      inFormat(3, optional(amount(0, LONGEST_UNDO_SECONDS))),
    ),
    canary: described(
      'Limits on the first stage that serves a guarded output. It covers at most `percent` and `readers` (1 by default), and has at least this hold and proof. Earlier stages must cover all of each environment in `after`.',
      inFormat(
        3,
        optional(
          group('canary', {
            percent,
            readers: optional(amount(0, MOST_READERS)),
            holdSeconds,
            proof,
            after: optional(anyTexts()),
          }),
        ),
      ),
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
    validate({ platforms, approvals, approvers = [], canary }) {
      if (approvals === 0 && !canary)
        throw invalidRequest(
          '"approvals" must be a whole number from 1 to 100, or 0 beside a canary',
        );
      if (canary?.percent === 0 && canary.readers === 0)
        throw invalidRequest('a canary of 0% and no readers would try a change on nobody');
      checkProof(canary?.proof, 'the canary');
      if (checkScope(platforms).length === 0)
        throw invalidRequest('"platforms" must name at least one, or be "*"');
      const odd = approvers.find((each) => !APPROVER.test(each));
      if (odd !== undefined)
        throw invalidRequest(`${quote(odd)} is not an approver such as "token:ana" or "grant:sre"`);
    },
    mistakesIn({ platforms, canary }, snapshot) {
      for (const name of canary?.after ?? [])
        requireEnvironment(snapshot.environments, name, '"after": ');
      const advice = unknownPlatforms(snapshot, platforms);
      return advice ? [{ code: 'matches_nothing', path: '', advice }] : [];
    },
  },
);
