export type { Conversion } from './conversion.js';
export { convertRange, type RangeSyntax } from './convert-range.js';
export { convertOsvEvents } from './osv.js';
export type { OsvEvent } from './osv-events.js';
