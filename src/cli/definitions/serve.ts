import { type Command, InvalidArgumentError, Option } from 'commander';
import { examples, lazily, wholeNumber } from '../options.js';

const serve = lazily(() => import('../commands/serve.js'));

const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'];

/** These have no flags, as other users of a machine can see a process's arguments. */
const VARIABLES = `
Variables:
  STEMMA_ADMIN_TOKEN      an admin's token; with it, requests need a token
  STEMMA_SECRET_KEY       the key for secrets, from "stemma secret keygen"; or
                          several, separated by commas, for "stemma secret rekey"
  STEMMA_SECRET_KEY_FILE  a file that holds that instead. With neither, the first
                          secret of a SQLite store makes <store>.key beside it.`;

export function storeOption(): Option {
  return new Option(
    '--db <store>',
    "the store's database: a SQLite file, or a postgres:// URL",
  ).env('STEMMA_DB');
}

function serveOptions(): Option[] {
  return [
    new Option('--port <port>', 'the port to listen on; 0 picks a free one')
      .env('PORT')
      .default(3000)
      .argParser(wholeNumber(65_535)),
    new Option('--host <host>', 'the address to listen on').default('127.0.0.1'),
    storeOption().default('stemma.db'),
    switchOption(
      '--poll-only',
      'poll PostgreSQL and do not use LISTEN, as PgBouncer in transaction mode requires',
    ),
    new Option('--cors <origin>', 'let pages at this origin use the API (repeatable)').argParser(
      listOfWords,
    ),
    new Option(
      '--public <platform>',
      'let anyone read the outputs of this platform, such as ios or ios@prod (repeatable)',
    ).argParser(listOfWords),
    new Option(
      '--max-age <seconds>',
      'how long caches may keep a --public output (default: 30)',
    ).argParser(wholeNumber()),
    new Option(
      '--trust-proxy [count]',
      "how many proxies are in front, 1 if no count is given; callers' addresses then come from X-Forwarded-For",
    ).argParser((text) => (/^\d/.test(text) ? wholeNumber(16)(text) : Number(parseSwitch(text)))),
    new Option(
      '--auth-limit <count>',
      'how many wrong tokens one address may send in a minute (default: 120)',
    ).argParser(wholeNumber()),
    new Option(
      '--write-limit <count>',
      'how many writes one token may make in a minute (default: 6000)',
    ).argParser(wholeNumber()),
    new Option(
      '--stream-limit <count>',
      'how many streams one token, or one address, may have open (default: 20000)',
    ).argParser(wholeNumber()),
    new Option(
      '--max-readers <count>',
      'how many readers the list of readers keeps (default: 100000)',
    ).argParser(wholeNumber()),
    new Option('--oidc-issuer <url>', 'offer sign-on through this OpenID Connect provider'),
    new Option(
      '--oidc-client-id <id>',
      "this server's client id at the sign-on provider; the client secret goes in STEMMA_OIDC_CLIENT_SECRET",
    ),
    new Option(
      '--oidc-scope <scopes>',
      'the scopes to ask the sign-on provider for (default: openid email profile, and groups if offered)',
    ),
    new Option('--public-url <url>', "where people's browsers find this server, for sign-on"),
    new Option('--contact <text>', 'whom a person with no grant is told to ask'),
    switchOption('--webhooks-allow-private', 'let webhooks reach addresses that are not public'),
    switchOption('--checks-allow-private', 'let checks reach addresses that are not public'),
    new Option('--log-level <level>', 'how much to log; debug adds every request')
      .choices(LOG_LEVELS)
      .argParser(parseLogLevel)
      .default('info'),
  ];
}

export function defineServeCommand(program: Command): void {
  const command = program
    .command('serve')
    .description('run the server')
    .addHelpText('after', VARIABLES)
    .addHelpText(
      'after',
      examples(
        'stemma serve',
        'stemma serve --port 0 --db data/stemma.db',
        'STEMMA_ADMIN_TOKEN=… stemma serve --host 0.0.0.0 --db postgres://db/stemma',
      ),
    )
    .action(serve.serve);
  // Every flag has a variable, for containers.
  for (const option of serveOptions()) {
    const variable = `STEMMA_${option.name().toUpperCase().replaceAll('-', '_')}`;
    // Compose's `${NAME:-}` sets an empty one. For the store, that must not quietly mean another.
    if (process.env[variable] === '' && variable !== 'STEMMA_DB') delete process.env[variable];
    command.addOption(option.env(option.envVar ?? variable));
  }
}

/** Commander would take a plain flag for on whenever its variable is set, even to "false". */
function switchOption(flag: string, help: string): Option {
  return new Option(`${flag} [yes]`, help).argParser(parseSwitch);
}

function parseSwitch(text: string): boolean {
  if (/^(?:true|yes|on|1)$/i.test(text)) return true;
  if (/^(?:false|no|off|0|)$/i.test(text)) return false;
  throw new InvalidArgumentError('Give true or false.');
}

function parseLogLevel(text: string): string {
  if (LOG_LEVELS.includes(text.toLowerCase())) return text.toLowerCase();
  throw new InvalidArgumentError(`Give one of ${LOG_LEVELS.join(', ')}.`);
}

function listOfWords(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...text.split(/[\s,]+/).filter(Boolean)];
}
