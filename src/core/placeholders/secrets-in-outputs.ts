import type { EnvironmentName } from '../model/ids.js';
import { labelOf, maskOf, type Secret, type Secrets, secretIn } from '../model/secrets.js';
import type { Filling, TextOfSecret, Wiring } from './fill.js';

type Bound = ReadonlyMap<string, Secret>;

/** What the secrets are in one state of one environment. Outputs that are wired alike share the answer. */
export class SecretsInOutputs {
  readonly #byWiring = new Map<Wiring, Bound>();
  readonly #isCurrent = new Map<Bound, boolean>();

  constructor(
    private readonly secrets: Secrets,
    private readonly lineage: readonly EnvironmentName[] = [],
  ) {}

  readonly maskOf: TextOfSecret = (name) => maskOf(secretIn(this.secrets, this.lineage, name));

  of(wiring: Wiring): Bound | undefined {
    if (wiring.secrets.length === 0) return undefined;
    const bound =
      this.#byWiring.get(wiring) ??
      new Map(
        wiring.secrets.map((name) => [labelOf(name), secretIn(this.secrets, this.lineage, name)]),
      );
    this.#byWiring.set(wiring, bound);
    return bound;
  }

  /** Whether an earlier output's secrets still have the values that they had there. */
  areAsIn({ secrets }: Filling): boolean {
    if (!secrets) return true;
    const isCurrent =
      this.#isCurrent.get(secrets) ??
      [...secrets.values()].every((old) => {
        const { sealed, environment } = secretIn(this.secrets, this.lineage, old);
        return sealed === old.sealed && environment === old.environment;
      });
    this.#isCurrent.set(secrets, isCurrent);
    return isCurrent;
  }
}
