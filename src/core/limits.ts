export const MAX_OUTPUT_BYTES = 16 * 2 ** 20;
export const MAX_COMMIT_BYTES = 64 * 2 ** 20;
export const MAX_VERSION_LENGTH = 128;
export const MAX_RANGE_LENGTH = 4096;

/** All the outputs that one document merges in, counting each mention. This bounds the work. */
export const MAX_MERGED_BYTES = 128 * 2 ** 20;

/** An explanation, a patch or a list of flags. Each repeats paths, so it can dwarf its output. */
export const MAX_DERIVED_BYTES = 64 * 2 ** 20;

/** The changes of one proposal, which are stored as one record. */
export const MAX_PROPOSAL_BYTES = 24 * 2 ** 20;

/** How many rejections a proposal keeps. */
export const MOST_REJECTIONS = 100;

/** Of the cases that one rule of a contract looks at. */
export const MOST_COMBINATIONS = 1000;
