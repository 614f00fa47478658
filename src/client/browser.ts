import { type ConnectOptions, connectWith, type LiveConfig } from './live/config.js';

export { ApiError } from './http.js';
export type { ConnectOptions, LiveConfig };

declare const localStorage: {
  getItem(key: string): string | null;
  setItem(key: string, value: string): void;
};

/** As in Node, but `cacheFile` names a key in `localStorage`. */
export function connect<Value = Record<string, unknown>>(
  options: ConnectOptions,
): Promise<LiveConfig<Value>> {
  const { cacheFile } = options;
  if (!cacheFile) return connectWith(options);
  return connectWith(options, {
    read: async () => localStorage.getItem(cacheFile),
    write: async (text) => localStorage.setItem(cacheFile, text),
  });
}
