import { onTestFinished } from 'vitest';
import { connect } from '../../src/client/node.js';

/** A live client of the platform `p`, with each `n` that it has heard and the code of each error. */
export async function connected(url, options) {
  const [seen, errors] = [[], []];
  const onError = ({ code }) => errors.push(code);
  const config = await connect({ url, reference: 'p', onError, ...options });
  onTestFinished(() => config.close());
  config.onChange(({ n }) => seen.push(n));
  return { config, seen, errors };
}
