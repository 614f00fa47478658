export type { PerlCondition, PerlOperator, PrintablePerlCondition } from './operators.js';
export type { PerlConditionRecord, PerlRequirement, PerlRequirementSource } from './requirement.js';
export { type PerlScheme, perl } from './scheme.js';
export type { PerlVersion, PerlVersionRecord } from './version.js';
