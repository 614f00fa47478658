import { describe, expect, it } from 'vitest';
import { VersionError } from '../../../src/versions/errors.js';
import { type PerlVersion, perl } from '../../../src/versions/perl/index.js';
import { readVectors } from '../../support/vectors.js';

type Outcome = { result: unknown } | { error: true };
type Operations = Record<string, (...args: never[]) => unknown>;
interface Vector {
  op: string;
  args: string[];
  result?: unknown;
  error?: true;
  quirk?: string;
  other?: { perl: Outcome };
}

const ERROR: Outcome = { error: true };
const gives = (result: unknown): Outcome => ({ result });
const recorded = (vector: Vector) => (vector.error ? ERROR : gives(vector.result));

function run(operations: Operations, { op, args }: Vector): Outcome {
  const operation = operations[op];
  if (operation === undefined) throw new Error(`Unknown op ${op}`);
  try {
    return gives(operation(...(args as never[])));
  } catch (error) {
    if (error instanceof VersionError) return ERROR;
    throw error;
  }
}

function check(vectors: Vector[], operations: Operations, right: (vector: Vector) => Outcome) {
  it.each([...new Set(vectors.map(({ op }) => op))])('%s', (op) => {
    for (const vector of vectors.filter((each) => each.op === op)) {
      expect(run(operations, vector), JSON.stringify(vector)).toEqual(right(vector));
    }
  });
}

const fields = (version: PerlVersion) => ({
  parts: version.parts,
  normal: version.normal(),
  numify: version.numify(),
  stringify: version.stringify(),
  is_alpha: version.isAlpha,
  is_qv: version.isQv,
});

const perlVectors: Vector[] = readVectors('perl');
const UNION = '>= 1.2 || < 1.0';

function rightForPerl(vector: Vector): Outcome {
  if (vector.quirk === 'overflow' || vector.quirk === 'trailing-data') return ERROR;
  if (vector.op === 'range' && vector.args[0] === UNION) return gives('< 1.0 || 1.2');
  // No requirement at all is the range of every version.
  if (vector.op === 'range' && vector.result === null) return gives('0');
  return recorded(vector);
}

describe('version.pm and CPAN::Meta::Requirements', () => {
  const operations = {
    parse: (text: string) => fields(perl.parse(text)),
    declare: (text: string) => fields(perl.declare(text)),
    is_lax: perl.isLax,
    is_strict: perl.isStrict,
    compare: perl.compare,
    range: (text: string) => perl.parseRange(text).toString(),
    contains: (range: string, version: string) => perl.satisfies(version, range),
  };
  check(perlVectors, operations, rightForPerl);
});

/** The right answer to a question that was also put to Perl. */
function askPerl(op: string, ...args: string[]): Outcome {
  const vector = perlVectors.find(
    (each) => each.op === op && each.args.every((arg, index) => arg === args[index]),
  );
  if (vector === undefined) throw new Error(`Perl was not asked ${op} ${JSON.stringify(args)}`);
  return rightForPerl(vector);
}

function mapResult<T>(outcome: Outcome, change: (result: T) => unknown): Outcome {
  return 'error' in outcome ? outcome : gives(change(outcome.result as T));
}

type Fields = ReturnType<typeof fields>;
const asPort = (found: Fields, raw: string) => ({ ...found, numify: Number(found.numify), raw });
const portFields = (version: PerlVersion) => asPort(fields(version), version.raw);
const brief = (version: PerlVersion) => ({ normal: version.normal(), raw: version.raw });
const viaJSON = (value: unknown) => JSON.parse(JSON.stringify(value));
const decoded = (json: string) => (json === '{' ? json : JSON.parse(json));

const portOperations = {
  Parse: (text: string) => portFields(perl.parse(text)),
  Undef: () => portFields(perl.undef),
  Compare: perl.compare,
  'Undef.Compare': (text: string) => perl.compare(perl.undef, text),
  LooksValid: perl.looksValid,
  CompatibleWith: perl.compatibleWith,
  'Range.Contains': (range: string, version: string) => perl.requirement(range).contains(version),
  'NewRange.Contains': (pairs: ['==', string][], text: string) =>
    perl.requirement(pairs.map(([operator, version]) => ({ operator, version }))).contains(text),
  'Range.String': (text: string) => perl.requirement(text).toString(),
  'Range.URLString': (text: string) => perl.requirement(text).toURLString(),
  'Undef.MarshalJSON': () => viaJSON(perl.undef.toRecord()),
  'Version.MarshalJSON': (text: string) => viaJSON(perl.parse(text).toRecord()),
  'Version.UnmarshalJSON': (json: string) => portFields(perl.fromRecord(decoded(json))),
  'JSON.MarshalJSON': (text: string) => viaJSON(perl.parse(text)),
  'JSON.UnmarshalJSON': (json: string) => brief(perl.fromJSON(json)),
  'JSONNoFail.MarshalJSON': (text: string) => viaJSON(perl.fromJSONOrUndef(JSON.stringify(text))),
  'JSONNoFail.UnmarshalJSON': (json: string) => brief(perl.fromJSONOrUndef(json)),
  'Range.MarshalJSON': (text: string) => viaJSON(perl.requirement(text).toRecords()),
  'Range.UnmarshalJSON': (json: string) => perl.requirementFromRecords(decoded(json)).toString(),
  'RangeJSON.MarshalJSON': (text: string) => viaJSON(perl.requirement(text)),
  'RangeJSON.UnmarshalJSON': (json: string) => perl.requirementFromJSON(json).toString(),
};

/** Port defects that have no answer from Perl, and the places where we differ by design. */
const CORRECTIONS: Record<string, Outcome> = {
  'Undef.Compare 0.1': gives(-1),
  'Undef.Compare v0.0.1': gives(-1),
  'NewRange.Contains >=,2 1': gives(false),
  'NewRange.Contains >=,2 3': gives(true),
  'NewRange.Contains ==,1.2 1.3': gives(false),
  'Version.UnmarshalJSON {"original":"1.2","Version":[9]}': ERROR,
  'JSON.MarshalJSON  1.2 ': ERROR,
  'JSON.UnmarshalJSON "1.2.3-rc1"': ERROR,
  'JSON.UnmarshalJSON -1': ERROR,
  'JSON.UnmarshalJSON 1e3': ERROR,
  'JSONNoFail.UnmarshalJSON "1.2.3-rc1"': gives({ normal: 'v0.0.0', raw: '1.2.3-rc1' }),
  'JSONNoFail.UnmarshalJSON -1': gives({ normal: 'v0.0.0', raw: '-1' }),
  'JSONNoFail.UnmarshalJSON 1e3': gives({ normal: 'v0.0.0', raw: '1e3' }),
  'Range.MarshalJSON == 1.2': gives([
    { range_type: '==', version: { original: '1.2', alpha: false, qv: false, Version: [1, 200] } },
  ]),
  'RangeJSON.MarshalJSON undef': gives('undef'),
  'RangeJSON.UnmarshalJSON ""': gives(''),
};

/** Perl refuses these too: `=` is no operator, and the rest contradict themselves. */
const isRefusedRange = ({ quirk, args: [text = ''] }: Vector) =>
  quirk === 'single-equals' || quirk === 'accepts-contradiction' || text.includes('== v2.0.0');

const asWritten = (text: string) => text.replaceAll(' ', '').split(',').filter(Boolean).join(', ');

function rightRangeText(vector: Vector): Outcome {
  const [text = ''] = vector.args;
  if (vector.other)
    return text === UNION ? ERROR : mapResult(vector.other.perl, () => asWritten(text));
  if (isRefusedRange(vector)) return ERROR;
  if (vector.quirk === 'bare-is-exact') return gives(String(vector.result).replaceAll('==', '>='));
  return vector.quirk === 'rejects-double-equals' ? gives(asWritten(text)) : recorded(vector);
}

function rightForPort(vector: Vector): Outcome {
  const { op, args, quirk } = vector;
  const [first = ''] = args;
  const correction = CORRECTIONS[[op, ...args].join(' ')];
  if (correction) return correction;

  switch (op) {
    case 'Parse': {
      const answer = askPerl('parse', first);
      // The port trims what Perl warns about, and that is trailing text.
      if (!quirk) return 'error' in answer ? ERROR : recorded(vector);
      return mapResult(answer, (found: Fields) => asPort(found, found.stringify));
    }
    case 'Version.MarshalJSON':
      if (!quirk) return /\s$/.test(first) ? ERROR : recorded(vector);
      return mapResult(askPerl('parse', first), (found: Fields) => ({
        original: found.stringify,
        alpha: found.is_alpha,
        qv: found.is_qv,
        Version: found.parts,
      }));
    case 'Range.String':
    case 'Range.URLString':
    case 'RangeJSON.MarshalJSON':
      return rightRangeText(vector);
    case 'Range.MarshalJSON':
      return isRefusedRange(vector) ? ERROR : recorded(vector);
    case 'Range.UnmarshalJSON': {
      if (!quirk) return recorded(vector);
      const records: { range_type: string; version: { original: string } }[] = JSON.parse(first);
      return gives(records.map((each) => each.range_type + each.version.original).join(', '));
    }
    case 'RangeJSON.UnmarshalJSON':
      return quirk ? gives(JSON.parse(first)) : recorded(vector);
    case 'Compare':
    case 'CompatibleWith':
      // Overflow is an error even where the port and Perl happen to agree.
      if ('error' in askPerl('compare', ...args)) return ERROR;
      return vector.other?.perl ?? recorded(vector);
    default:
      return vector.other?.perl ?? recorded(vector);
  }
}

describe('the Go port', () => {
  const vectors: Vector[] = readVectors('perl-go-port');
  check(vectors, portOperations, rightForPort);

  it("simplifies to Perl's text wherever that is recorded", () => {
    const answered = vectors.filter(({ op, other }) => op === 'Range.String' && other);
    const operations = { 'Range.String': (text: string) => `${perl.requirement(text).range}` };
    expect(answered.length).toBeGreaterThan(50);
    for (const vector of answered) {
      const right = mapResult(vector.other?.perl ?? ERROR, (text) => text ?? '0');
      expect(run(operations, vector), JSON.stringify(vector)).toEqual(right);
    }
  });
});
