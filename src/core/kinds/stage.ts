import { MAX_READER_LENGTH } from '../../wire/names.js';
import type { Proof, Stage } from '../../wire/proposals.js';
import { invalidRequest } from '../errors.js';
import { checkName, isReader } from '../model/names.js';
import { amount, anyTexts, group, inFormat, optional, time } from './fields.js';

export const MOST_STAGES = 20;
export const MOST_READERS = 1000;
const MOST_CHECKS = 20;
const LONGEST_HOLD_SECONDS = 30 * 24 * 60 * 60;

export const percent = amount(0, 100, 2);
export const holdSeconds = optional(amount(0, LONGEST_HOLD_SECONDS, 3));

export const proof = optional(
  group('proof', {
    readers: optional(amount(1, 1_000_000)),
    percent: optional(percent),
    checks: optional(anyTexts()),
    withinSeconds: optional(amount(0.001, LONGEST_HOLD_SECONDS, 3)),
  }),
);

export const STAGE_FIELDS = {
  environments: optional(anyTexts()),
  percent: optional(percent),
  readers: optional(anyTexts()),
  holdSeconds,
  count: inFormat(3, optional(amount(1, MOST_READERS))),
  notBefore: inFormat(3, optional(time())),
  proof: inFormat(3, proof),
};

export function checkStages(stages: readonly Stage[]): void {
  if (stages.length > MOST_STAGES)
    throw invalidRequest(`a proposal has at most ${MOST_STAGES} stages`);
  for (const [index, stage] of stages.entries()) {
    const { readers = [] } = stage;
    const place = `stage ${index + 1}`;
    if (readers.length > MOST_READERS)
      throw invalidRequest(
        `${place} names ${readers.length} readers; the limit is ${MOST_READERS}`,
      );
    const odd = readers.findIndex((reader) => !isReader(reader));
    if (odd >= 0)
      throw invalidRequest(
        `${place}: reader ${odd + 1} must have 1 to ${MAX_READER_LENGTH} characters`,
      );
    checkProof(stage.proof, place);
  }
}

export function checkProof(given: Proof | undefined, place: string): void {
  if (!given) return;
  const { readers, percent: share, checks = [] } = given;
  if ((readers ?? share ?? checks[0]) === undefined)
    throw invalidRequest(
      `${place}: its proof asks for nothing; give it readers, a percentage of them, or a check`,
    );
  if (checks.length > MOST_CHECKS)
    throw invalidRequest(`${place} names ${checks.length} checks; the limit is ${MOST_CHECKS}`);
  for (const id of checks) checkName(id, 'check id');
}
