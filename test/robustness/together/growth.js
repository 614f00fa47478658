// Whether memory and the database level off: the median of a run's last quarter, over that of its second.
import { median } from '../../../bench/support/measure.js';

/** What grows steadily from nothing has a ratio of 2.33. The heap is measured after a collection, so it varies least. */
const MOST_RATIO = { heap: 1.1, other: 1.25 };
/** Tables grow by whole pages, so a small one can double by chance. */
const LEAST_RISE = 128 * 1024;
const LEAST_SAMPLES = 3;
const DATABASE = 'the database';
/** The log says for good who changed what, so these cannot level off. They may only grow in step with the commits. */
const LOG = [
  DATABASE,
  ...['commits', 'writes', 'history'].map((name) => `table stemma_${name}`),
  ...['proposal', 'forgetting'].map((kind) => `logged values of kind ${kind}`),
];
const MOST_BYTES_A_COMMIT = 1024;

const sum = (sizes) => Object.values(sizes).reduce((total, each) => total + each, 0);
const kib = (bytes) => Math.round(bytes / 1024);

/** By name, all that is measured. The database is Stemma's tables: PostgreSQL's own would dilute their growth. */
function bytesIn({ servers, tables, values }) {
  return Object.fromEntries([
    ...servers.flatMap(({ heapUsed, external, rss }, index) => [
      [`heap of server ${index}`, heapUsed + external],
      [`resident memory of server ${index}`, rss],
    ]),
    [DATABASE, sum(tables)],
    ...Object.entries(tables).map(([name, bytes]) => [`table ${name}`, bytes]),
    ...Object.entries(values).map(([kind, bytes]) => [`logged values of kind ${kind}`, bytes]),
  ]);
}

/** The samples of the second quarter and of the last, by time. None if there are too few. */
function quartersOf(samples) {
  const [start, end] = [samples[0]?.at, samples.at(-1)?.at];
  const quarterOf = ({ at }) => Math.min(3, Math.floor((4 * (at - start)) / (end - start)));
  const quarters = [1, 3].map((index) => samples.filter((each) => quarterOf(each) === index));
  return quarters.every(({ length }) => length >= LEAST_SAMPLES) ? quarters : undefined;
}

const revisionsOf = (quarters) => quarters.map((each) => median(each.map(({ head }) => head)));

function trendsOf(quarters) {
  const measured = quarters.map((samples) => samples.map(bytesIn));
  const [from, to] = revisionsOf(quarters);
  return Object.keys(measured[1].at(-1)).map((name) => {
    const [second, last] = measured.map((all) => median(all.map((bytes) => bytes[name] ?? 0)));
    const most = MOST_RATIO[name.startsWith('heap') ? 'heap' : 'other'];
    const allowed = LOG.includes(name) ? second + (to - from) * MOST_BYTES_A_COMMIT : second * most;
    return { name, second, last, isGrowing: last > allowed && last - second > LEAST_RISE };
  });
}

const survivorsIn = (samples) =>
  samples[0].servers.flatMap(({ pid }, index) =>
    samples.every(({ servers }) => servers[index].pid === pid) ? index : [],
  );

export function checkGrowth({ samples }) {
  const quarters = quartersOf(samples);
  if (!quarters) return [`too short: ${samples.length} samples cannot show what levels off`];
  return [
    ...(survivorsIn(samples).length > 0 ? [] : ['no survivor: each server started afresh']),
    ...trendsOf(quarters)
      .filter(({ isGrowing }) => isGrowing)
      .map(({ name, second, last }) => `grows: ${name}, from ${kib(second)} to ${kib(last)} KiB`),
  ];
}

export function describeGrowth({ samples }) {
  const quarters = quartersOf(samples);
  if (!quarters) return '';
  const row = (name, ...cells) =>
    name.padEnd(40) + cells.map((cell) => String(cell).padStart(14)).join('');
  const trends = trendsOf(quarters);
  const [from, to] = revisionsOf(quarters);
  const database = trends.find(({ name }) => name === DATABASE);
  return [
    '',
    row('KiB', '2nd quarter', 'last quarter', 'ratio'),
    ...trends.map(({ name, second, last, isGrowing }) => {
      const ratio = second > 0 ? (last / second).toFixed(2) : '';
      return row(
        name,
        kib(second),
        kib(last),
        ratio,
        isGrowing ? 'GROWS' : LOG.includes(name) ? 'by commit' : '',
      ).trimEnd();
    }),
    '',
    `From revision ${from} to ${to}, the database grew by ${Math.round((database.last - database.second) / (to - from))} bytes a commit.`,
    `Servers that lived through the run: ${survivorsIn(samples).join(', ') || 'none'}.`,
    `The recorder ended with ${kib(samples.at(-1).recorder)} KiB.`,
  ].join('\n');
}
