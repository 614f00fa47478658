// Names and ids are strings, but of several kinds that must not be mixed up. Text from outside fits any of
// these types. Once `names.ts` has said which kind it is, the type checker refuses it as any other.

declare const kind: unique symbol;
type Id<Kind> = string & { readonly [kind]?: Kind };

/** `ios` */
export type PlatformName = Id<'platform'>;

/** `prod` */
export type EnvironmentName = Id<'environment'>;

/** `ios` or `ios@prod`. Rights are about these, and the second is also the id of that overlay. */
export type PlatformInEnv = Id<'platform' | 'platform in environment'>;

/** `ios/2.0.0`. A snapshot keeps its entries by these. */
export type VersionId = Id<'version'>;

/** `ios/2.0.0` or `ios@prod/2.0.0`: an output, as its reader knows it. */
export type OutputId = Id<'version' | 'version in environment'>;
