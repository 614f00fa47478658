import Type from 'typebox';
import { Content } from './documents.js';
import { SCHEME_NAMES } from './names.js';
import { OneOfText, type Shape, Strict, TextOrNull, Texts } from './shape.js';

export const Scheme = OneOfText(SCHEME_NAMES, 'How versions are read and ordered.');

/** The versions ascend, and `scheme` is absent for `semver`. */
export type PlatformListing = Shape<typeof PlatformListing>;
export const PlatformListing = Type.Object({
  name: Type.String(),
  versions: Texts,
  scheme: Type.Optional(Scheme),
});

export type PlatformDetails = Shape<typeof PlatformDetails>;
export const PlatformDetails = Type.Object({
  name: Type.String(),
  scheme: Scheme,
  versions: Type.Array(
    Type.Object({
      version: Type.String(),
      published: Type.Boolean(),
      prerelease: Type.Boolean(),
      /** The id of a recall that covers it. */
      recall: TextOrNull,
      recallReason: Type.Optional(
        Type.String({
          description:
            'Why it was recalled. Only those who may write the platform get this and `lock`.',
        }),
      ),
      lock: Type.Optional(
        Type.String({ description: 'The id of a lock that keeps its document as it is.' }),
      ),
    }),
  ),
});

export const NewPlatform = Strict(
  {
    name: Type.Optional(
      Type.String({ description: 'If given, it must be the platform in the path.' }),
    ),
    versions: Type.Optional(Texts),
    scheme: Type.Optional(Scheme),
  },
  { examples: [{ name: 'mobile', versions: ['1.0.0'] }] },
);

export type NewVersion = Shape<typeof NewVersion>;
export const NewVersion = Strict(
  {
    version: Type.String(),
    content: Type.Optional(Content),
    from: Type.Optional(Type.String({ description: 'A version whose document to copy.' })),
  },
  { examples: [{ version: '1.1.0' }] },
);
