import { createInterface } from 'node:readline';
import { expect } from 'vitest';
import { signOn } from '../../support/issuer.js';
import { launch, serveProcess, stemma } from '../../support/processes.js';
import { scratch } from '../../support/scratch.js';
import { eventually } from '../../support/watch.js';
import { parseExactly, withoutChance } from './compare.js';
import { ADMIN_TOKEN, EXACT } from './rich-store.js';

const FILES = {
  'config/core/1.0.0.json': EXACT,
  'config/core/1.1.0.yaml': '"@extends": core/1.0.0\ntimeout: 30\n',
  'config/ios/2.0.0.jsonc': '{"@extends": "core/^1.0.0"} // A comment',
  'config/module/platform.json': '{"scheme": "perl", "versions": ["1.10"]}',
  'next.json': '{"timeout": 60}',
  'editor.json': '{"region": "eu-west"}',
  'bad.json': '{"timeout": 1}',
  'schema.json': '{"properties": {"timeout": {"minimum": 10}}}',
};

/** In this order. A line that starts with `!` must fail. */
const FORMAT_1 = [
  'push config -m Start --json',
  'contract put sane ios schema.json --range >=2 --json',
  '! put core/1.2.0 bad.json',
  'put core/1.2.0 next.json --dry-run',
  'put core/1.2.0 next.json --message Slower --json',
  'recall put slow core 1.2.0 --reason Slow --json',
  'contract list --json',
  'recall list --json',
  'list --json',
  'get ios/2.3.7 --match floor --at 1 --json',
  'explain ios /timeout --json',
  'dependents core/1.0.0 --json',
  'graph ios --json',
  'diff ios@3 ios --json',
  'history ios/2.0.0 --limit 2 --before 4 --json',
  'pull pulled --json',
  'pull outputs --resolved --json',
  'recall delete slow --json',
  'contract delete sane --json',
  'revert 3 --json',
  'delete module --json',
  'push pulled --prune --force --json',
  'token create ci --read core --write ios --expires 2999-01-31 --json',
  'token list --json',
  'token revoke TOKEN_ID --json',
  'backup stemma.backup --json',
];

const FORMAT_2 = [
  'env put prod --json',
  'env put eu --parent prod --json',
  'put core@prod next.json --json',
  'set core@eu region=eu --json',
  'edit core@eu --json',
  'env list --json',
  'get ios@eu --format env --prefix APP_',
  'get core/1.1.0 --source',
  'run ios@eu -- printenv REGION',
  'types ios@eu --name Ios',
  'search region --json',
  'history --env eu --json',
  'pull commented --comments --json',
  'lock put shipped core --range 1.0.0 --json',
  'lock list --json',
  'lock delete shipped --json',
  'policy put prod --env prod --approvals 1 --json',
  '! set core@prod timeout=70',
  'set core@prod timeout=70 --propose slow --stage eu:5%:1h:readers=qa --abort-after 2 --json',
  '! proposal approve slow',
  'proposal approve slow --json AS_PERSON',
  'proposal advance slow --stage 0 --json',
  'get ios@eu --reader qa --json',
  'proposal show slow --json',
  'proposal advance slow --json',
  'delete core@eu --propose bare --json',
  'get ios@eu --proposal bare --json',
  'proposal abort bare -m No --json',
  'proposal list --json',
  'delete core@eu --override Outage --json',
  'policy list --json',
  'policy delete prod --json',
  'env delete eu --json',
  'grant put mobile --claim groups=mobile --read core --write ios-* --env * --json',
  'grant list --json',
  'grant delete mobile --json',
  'person list --json',
  'person revoke ana@example.com --json',
  'forget core@prod --yes --json',
  'webhook put quiet ISSUER --platforms none --json',
  'webhook resume quiet --json',
  'webhook list --json',
  'webhook delete quiet --json',
];

export const scriptOf = (format) => [...FORMAT_1, ...(format >= 2 ? FORMAT_2 : [])];

/** A token of someone who has signed on, and may approve. */
async function personalToken(server) {
  const rights = { write: '*', environments: '*' };
  await server.as(ADMIN_TOKEN).put('/api/-/grants/all', { claims: {}, ...rights });
  const ana = await signOn(server, { email: 'ana@example.com', email_verified: true });
  return (await ana.post('/api/-/tokens', { name: 'own', ...rights })).body.token;
}

/** Runs a format's script and `watch` with the commands of a build. Gives what each printed for scripts. */
export async function runScript(build, format, mode) {
  const server = await serveProcess(':memory:', mode);
  const env = { STEMMA_URL: server.url, STEMMA_TOKEN: ADMIN_TOKEN, EDITOR: 'cp editor.json' };
  const options = { build, env, cwd: scratch(FILES) };
  const printed = {};
  let tokenId = '';
  for (const line of scriptOf(format)) {
    const words = line
      .replace(/^! | AS_PERSON$/, '')
      .replace('TOKEN_ID', tokenId)
      .replace('ISSUER', mode.issuer.url)
      .split(' ');
    const STEMMA_TOKEN = line.endsWith('AS_PERSON') ? await personalToken(server) : ADMIN_TOKEN;
    const { code, stdout, stderr } = await stemma(words, {
      ...options,
      env: { ...env, STEMMA_TOKEN },
    });
    expect(code, `${line}: ${stderr}`).toBe(line.startsWith('!') ? 1 : 0);
    if (['get', 'run', 'types'].includes(words[0])) printed[line] = stdout;
    if (!words.includes('--json')) continue;
    if (line.startsWith('token create')) tokenId = JSON.parse(stdout).id;
    const data = parseExactly(withoutChance(stdout));
    printed[line] = words[0] === 'get' ? { output: data } : data;
  }

  const lines = [];
  const watcher = launch(['watch', 'ios/^2.0.0', '--json'], options);
  createInterface(watcher.child.stdout).on('line', (line) => lines.push(line));
  await eventually(() => lines.length).toBe(1);
  await server.as(ADMIN_TOKEN).put('/api/ios/2.1.0', EXACT);
  await eventually(() => lines.length).toBe(2);
  expect(await watcher.stop()).toBe(0);
  return { ...printed, watch: lines };
}
