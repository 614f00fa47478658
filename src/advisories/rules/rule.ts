// gouvernante's rule format. OSV records are converted to it, so all that follows sees one kind.

import { quote } from '../../support/text.js';
import { AdvisoryError, attempt } from '../input/errors.js';
import { anyText, anything, listOf, objectOf, oneOf, type Shape, text } from '../input/shape.js';
import { checkAffected } from './affected-range.js';
import { KINDS, SEVERITIES } from './vocabulary.js';

/** Padding, a version or a wildcard. Names are compared exactly, so these would never match. */
const NO_NAME = /^[\s\u200b\ufeff]|[\s\u200b\ufeff]$|.@|^\*|\*$/;

export function isPackageName(name: string): boolean {
  return name !== '' && !NO_NAME.test(name);
}

export const packageName: Shape<string> = (value) => {
  const name = text(value);
  if (isPackageName(name)) return name;
  throw new AdvisoryError(
    `${quote(name)} is no package name; leave out spaces, versions and wildcards`,
  );
};

const affectedRange: Shape<string> = (value) => {
  const range = anyText(value);
  checkAffected(range);
  return range;
};

const packageRule = objectOf({
  required: { package_name: packageName, affected_versions: listOf(affectedRange, { atLeast: 1 }) },
  optional: { notes: anyText, lockfile_ecosystems: listOf(oneOf(['npm', 'pnpm', 'yarn', 'bun'])) },
  vital: ['package_name', 'affected_versions', 'lockfile_ecosystems'],
});

const dropper = objectOf({
  required: { package_name: packageName },
  optional: { notes: anyText },
  vital: ['package_name'],
});

export const ruleShape = objectOf({
  required: {
    id: text,
    title: text,
    kind: oneOf(KINDS),
    ecosystem: oneOf(['npm']),
    severity: oneOf(SEVERITIES),
    package_rules: listOf(packageRule, { atLeast: 1 }),
  },
  optional: {
    summary: anyText,
    aliases: anything,
    references: listOf(objectOf({ required: { url: anyText }, optional: { type: anyText } })),
    dropper_packages: listOf(dropper),
    host_indicators: listOf(anything),
    remediation: objectOf({ required: {}, optional: { summary: anyText, steps: listOf(anyText) } }),
    metadata: anything,
  },
  vital: ['package_rules', 'dropper_packages', 'host_indicators'],
});

/** What is left of a rule without the packages and ranges that are at fault, if that is a rule. */
export function salvage(rule: unknown): AdvisoryRule | undefined {
  const sound = <Item>(items: unknown, shape: Shape<Item>) =>
    [items].flat().flatMap((item) => attempt([], () => shape(item)) ?? []);
  const { package_rules, dropper_packages } = Object(rule);
  const trimmed = [package_rules]
    .flat()
    .map((each) => ({ ...each, affected_versions: sound(each?.affected_versions, affectedRange) }));
  return attempt([], () =>
    ruleShape({
      ...Object(rule),
      package_rules: sound(trimmed, packageRule),
      dropper_packages: sound(dropper_packages, dropper),
    }),
  );
}

export const ruleFileShape = objectOf({
  // Each is checked as it is read, so that an odd one spares the others.
  required: { schema_version: text, rules: listOf(anything, { atLeast: 1 }) },
  optional: { $schema: anything },
  vital: ['rules'],
});

export type AdvisoryRule = ReturnType<typeof ruleShape>;
export type PackageRule = ReturnType<typeof packageRule>;

export function ruleFileOf(rules: readonly unknown[]): ReturnType<typeof ruleFileShape> {
  return { schema_version: '1.0.0', rules };
}
