import { quote } from '../../support/text.js';
import type { Policy } from '../../wire/proposals.js';
import { StemmaError } from '../errors.js';
import { checkScope } from '../model/tokens.js';
import { amount, anyTexts, optional, scope, texts } from './fields.js';
import { definePlain } from './plain.js';

const APPROVER = /^(?:token|grant):./s;

export const policy = definePlain<Policy>({
  name: 'policy',
  fields: {
    platforms: scope(),
    environments: optional(anyTexts()),
    approvals: amount(1, 100),
    approvers: optional(texts()),
  },
  validateNew({ platforms, approvers = [] }) {
    if (checkScope(platforms).length === 0)
      throw new StemmaError('invalid_request', '"platforms" must name at least one, or be "*"');
    const odd = approvers.find((each) => !APPROVER.test(each));
    if (odd !== undefined)
      throw new StemmaError(
        'invalid_request',
        `${quote(odd)} is not an approver such as "token:ana" or "grant:sre"`,
      );
  },
});
