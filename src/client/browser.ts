import { connectWith } from './live/config.js';
import type { ConnectOptions, LiveConfig, Validating, ValueAt } from './live/types.js';

export { ApiError } from './http.js';
export type { ConnectOptions, LiveConfig, Validating, ValueAt };

declare const localStorage: {
  getItem(key: string): string | null;
  setItem(key: string, value: string): void;
};

/** As in Node, but `cacheFile` names a key in `localStorage`, and secrets stay masked unless `reveal` is true. */
export function connect<Value = Record<string, unknown>>(
  options: ConnectOptions & Validating<Value>,
): Promise<LiveConfig<Value>> {
  return connectWith(options, (key) => ({
    read: async () => localStorage.getItem(key),
    write: async (text) => localStorage.setItem(key, text),
  }));
}
