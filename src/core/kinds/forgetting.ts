import type { ForgetRequest } from '../../wire/team.js';
import { amount, optional, text } from './fields.js';
import { defineInternalRecord } from './record.js';

/** The one key of its kind. */
export const LAST_FORGETTING = 'last';

/** Notes in the log who dropped old values. No commit before it can be counted on to replay. */
export const forgetting = defineInternalRecord<ForgetRequest>(
  { upTo: amount(0, Number.MAX_SAFE_INTEGER), id: optional(text()) },
  { name: 'forgetting', format: 2 },
);
