import { Api } from '../client/api.js';
import type { RemoteOptions } from './options.js';

export function connect({ url }: RemoteOptions): Api {
  return new Api(url);
}
