export const MAX_OUTPUT_BYTES = 16 * 2 ** 20;
export const MAX_COMMIT_BYTES = 64 * 2 ** 20;
export const MAX_VERSION_LENGTH = 128;
export const MAX_RANGE_LENGTH = 4096;
