// One app, as a process of its own. It prints each value that it holds or refuses.
import { setTimeout as sleep } from 'node:timers/promises';

const [module, url, reader, kind] = process.argv.slice(2);
const { STEMMA_TOKEN: token } = process.env;
const say = (state, { n }) => console.log(JSON.stringify({ state, n }));
const willRefuse = ({ n }) => reader.startsWith('picky') && n % 3 === 0;

async function live() {
  const { connect } = await import(module);
  function validate(value) {
    if (!willRefuse(value)) return;
    say('refused', value);
    throw new Error('it is a multiple of three');
  }
  const options = { url, reference: 'app/latest', reader, token, settleMs: 50, validate };
  let config;
  for (; !config; await sleep(100)) config = await connect(options).catch(() => undefined);
  say('applied', config.value);
  config.onChange((value) => say('applied', value));
  process.on('SIGTERM', () => config.close().then(() => process.exit()));
}

/** As the examples in the docs do. */
async function waiting() {
  const me = { reader, instance: String(process.pid) };
  const base = `${url}/api/app/latest`;
  const headers = token ? { authorization: `Bearer ${token}` } : {};
  for (let report; ; ) {
    try {
      if (report)
        await (
          await fetch(`${base}/reports`, { method: 'POST', headers, body: JSON.stringify(report) })
        ).text();
      const answer = await fetch(`${base}/output?${new URLSearchParams({ ...me, wait: 3 })}`, {
        headers: { ...headers, 'if-none-match': report?.etag ?? '' },
      });
      if (answer.status === 304) continue;
      if (!answer.ok) throw new Error(await answer.text());
      const value = await answer.json();
      report = {
        ...me,
        etag: answer.headers.get('etag'),
        state: willRefuse(value) ? 'refused' : 'applied',
      };
      say(report.state, value);
    } catch {
      await sleep(100);
    }
  }
}

// It must not outlive the run, however that ends.
process.stdin.on('end', () => process.exit()).resume();
await (kind === 'live' ? live() : waiting());
