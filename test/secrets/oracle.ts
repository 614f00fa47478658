// Where a value may be. This is written from the documented rules, and shares no code with the product.

/** The reader whom the rolling proposal serves, in `prod`. */
export const CANARY = 'canary';

/** The values that each kind of caller has a right to. Nobody has one to `old`, `open` or `sent`. */
export const RIGHTS = {
  admin: ['plain', 'prod', 'rolling', 'staging', 'other'],
  'prod reader': ['plain', 'prod', 'rolling'],
  'staging reader': ['plain', 'staging'],
  session: ['other'],
};

function revealed(caller, { platform, environment = 'plain', reader, only, at, proposal }) {
  if (at !== undefined || proposal !== undefined) return [];
  const used = {
    'core.db-password': environment === 'prod' && reader === CANARY ? 'rolling' : environment,
    ...(platform !== 'core' && { 'shared.api-key': 'other' }),
  };
  return (only ? [used[only]] : Object.values(used))
    .filter((name) => RIGHTS[caller]?.includes(name))
    .sort();
}

const READ = /^GET \/api\/\{platform\}\/\{selector\}(?:\/output(?:\.\w+)?|\/watch)?$/;

/** The values that a successful answer must hold. It may hold no others, and a refusal none. */
export function dueInAnswer(caller, { route, platform, environment, query, has }) {
  const asks = route.startsWith('GET /spring/')
    ? query.reveal !== false
    : READ.test(route) && query.reveal === true;
  // A route that does not take `at` may ignore it, and then gives the present value.
  const taken = Object.fromEntries(Object.entries(query).filter(([name]) => has(name)));
  return asks ? revealed(caller, { ...taken, platform, environment }) : [];
}

/** The same for all that a command prints and writes. */
export function dueFromCommand(caller, { name, positionals, options }) {
  const byDefault = name === 'run' || (name === 'watch' && '--out' in options);
  const onRequest = ['get', 'watch'].includes(name) && '--reveal' in options;
  if (!(byDefault || onRequest) || '--no-reveal' in options) return [];
  const [, platform, environment] = /^([\w-]+)(?:@([\w-]+))?/.exec(positionals[0]);
  const { '--reader': reader, '--only': only, '--at': at, '--proposal': proposal } = options;
  return revealed(caller, { platform, environment, reader, only, at, proposal });
}
