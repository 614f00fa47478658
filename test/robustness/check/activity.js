export function tally({ writes, reads, watchers, faults, log }) {
  const stored = new Set(log.map(({ name }) => name));
  const count = (list, test) => list.filter(test).length;
  const unknown = writes.filter(({ outcome }) => outcome === 'unknown');
  const refused = writes.filter(({ outcome }) => outcome === 'refused');
  const answered = reads.filter(({ status }) => status === 200);
  return {
    faults: faults.length,
    'acknowledged commits': count(writes, ({ outcome }) => outcome === 'acknowledged'),
    'writes refused by a rule': count(refused, ({ status }) => status < 500),
    'writes refused in an outage': count(refused, ({ status }) => !(status < 500)),
    'unknown outcomes that were stored': count(unknown, ({ name }) => stored.has(name)),
    'unknown outcomes that were not': count(unknown, ({ name }) => !stored.has(name)),
    'reads of an output': count(answered, ({ reference }) => reference),
    'reads of the export': count(answered, ({ reference }) => !reference),
    'reads with minRevision': count(answered, ({ minRevision }) => minRevision > 0),
    events: watchers.reduce((sum, { events }) => sum + events.length, 0),
  };
}

/** A run in which little happened proves nothing. The schedule gives these on any machine. */
export function* checkActivity(history) {
  const counts = tally(history);
  const rounds = Math.max(1, counts.faults);
  const least = {
    faults: 1,
    'acknowledged commits': 2 * rounds,
    'writes refused by a rule': 1,
    'writes refused in an outage': 1,
    'unknown outcomes that were stored': history.faults.some((fault) => fault.isMidCommit) ? 1 : 0,
    'reads of an output': rounds,
    'reads of the export': rounds,
    'reads with minRevision': rounds,
    events: rounds,
  };
  for (const [what, wanted] of Object.entries(least)) {
    if (counts[what] < wanted) yield `too quiet: ${counts[what]} ${what}, of at least ${wanted}`;
  }
  for (const { name, events } of history.watchers) {
    if (events.length < 2) yield `too quiet: ${name} saw no change`;
  }
  if (history.rests.length < counts.faults) yield 'too quiet: no rest followed the last fault';
}
