/** One package in the key of an override. */
export interface Step {
  /** Yarn's `**` stands for any packages. */
  readonly name: string;
  readonly range: string | undefined;
}

const STEP = /((?:@[^/@]+\/)?[^/@]+)(?:@([^/]*))?/g;

/** Reads npm's `b@1`, Yarn's `a/b` and pnpm's `a@1>b@<2`. The last step is the overridden package. */
export function stepsOf(selector: string): Step[] {
  return selector
    .split(/(?<=[^ |@])>/)
    .flatMap((part) =>
      Array.from(part.matchAll(STEP), ([, name = '', range]) => ({ name, range })),
    );
}
