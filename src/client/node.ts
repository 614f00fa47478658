import { connectWith } from './live/config.js';
import { fileShelf } from './live/node.js';
import type { ConnectOptions, LiveConfig, Validating, ValueAt } from './live/types.js';

export { ApiError } from './http.js';
export type { ConnectOptions, LiveConfig, Validating, ValueAt };

/**
 * Reads an output and keeps it up to date, until `close`.
 *
 * @example
 * const config = await connect({ url: 'http://localhost:3000', reference: 'ios/^2.0.0' });
 * config.get('/api/timeoutMs'); // 8000
 * config.onChange((value) => console.log(value));
 */
export function connect<Value = Record<string, unknown>>(
  options: ConnectOptions & Validating<Value>,
): Promise<LiveConfig<Value>> {
  return connectWith({ ...options, reveal: options?.reveal ?? true }, fileShelf);
}
