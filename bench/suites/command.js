// The command line's start-up, beside Node's own.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { race } from '../support/measure.js';
import { STEMMA } from '../support/processes.js';
import { ms, report } from '../support/report.js';

const node = (...args) => execFileSync(process.execPath, args, { encoding: 'utf8' });

const result = await race(41, {
  stemma: () => assert.equal(node(STEMMA, 'version', 'compare', '1.2.3', '1.10.0'), '-1\n'),
  node: () => node('-e', '0'),
});
report('stemma version compare: over node -e 0', result.stemma / result.node, {
  atMost: 2,
  note: `${ms(result.stemma)} beside ${ms(result.node)}`,
});
