/** Keys and indexes, from the top of a JSON file down to one value. */
export type Path = readonly (string | number)[];

/** A value that a rule file, an OSV record or a `package.json` cannot have. */
export class AdvisoryError extends Error {
  override readonly name = 'AdvisoryError';

  /** @param reason The cause alone; `message` puts the path before it. */
  constructor(
    readonly reason: string,
    readonly path: Path = [],
  ) {
    super(path.length === 0 ? reason : `${formatPath(path)}: ${reason}`);
  }

  /** The same error, seen from further out. */
  within(...steps: Path): AdvisoryError {
    return new AdvisoryError(this.reason, [...steps, ...this.path]);
  }
}

/** `rules[0].package_rules` */
function formatPath(path: Path): string {
  return path
    .map((step, index) => {
      if (typeof step === 'number') return `[${step}]`;
      return index === 0 ? step : `.${step}`;
    })
    .join('');
}

/** Does one part of some reading. If the input is at fault, that is noted and spares the other parts. */
export function attempt<Result>(
  errors: AdvisoryError[],
  work: () => Result,
  path: Path = [],
): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof AdvisoryError)) throw error;
    errors.push(error.within(...path));
    return undefined;
  }
}
