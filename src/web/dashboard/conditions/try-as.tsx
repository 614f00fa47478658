import { type ReactNode, useEffect, useState } from 'react';
import { attributesIn, READER, VERSION } from '../../../core/conditions/context.js';
import { platformOf, splitId } from '../../../core/model/names.js';
import { DEFAULT_SCHEME, schemeNamed } from '../../../core/model/schemes.js';
import { useDetails, useSettings } from '../data/queries.js';
import { Field } from '../ui/form.js';
import type { Asker } from './asker.js';

const PAUSE_MS = 200;
const NOT_GIVEN = 'not given';

interface TryAsProps {
  /** The version whose values are tried. */
  readonly id: string;
  readonly asker: Asker;
  readonly onChange: (asker: Asker) => void;
}

/** Says who the reader of a table is. */
export function TryAs({ id, asker, onChange }: TryAsProps): ReactNode {
  const attributes = useSettings().data?.attributes ?? {};
  const scheme = useDetails(platformOf(id)).data?.scheme;
  const [typed, setTyped] = useState<ReadonlyMap<string, string>>(
    () => new Map(Object.entries({ ...asker.context, [READER]: asker.reader ?? '' })),
  );
  useEffect(() => {
    const { [READER]: reader, ...context } =
      attributesIn(Object.fromEntries(Array.from(typed, ([name, text]) => [name, text.trim()]))) ??
      {};
    const timer = setTimeout(() => onChange({ reader, context }), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed, onChange]);

  function field(name: string, placeholder = NOT_GIVEN): ReactNode {
    const type = name === VERSION ? 'version' : attributes[name];
    const text = typed.get(name) ?? '';
    const set = (given: string) => setTyped(new Map(typed).set(name, given));
    if (typeof type === 'object')
      return (
        <Field
          key={name}
          label={name}
          choices={[NOT_GIVEN, ...type]}
          value={text || NOT_GIVEN}
          onChoose={(choice) => set(choice === NOT_GIVEN ? '' : choice)}
        />
      );
    const isMalformed =
      type === 'version' &&
      text.trim() !== '' &&
      !schemeNamed((name === VERSION && scheme) || DEFAULT_SCHEME).findAppVersion(text);
    return (
      <Field
        key={name}
        label={name}
        value={text}
        placeholder={placeholder}
        hint={isMalformed && <span className="doubt">This is no version.</span>}
        onChange={({ target }) => set(target.value)}
      />
    );
  }
  return (
    <fieldset className="try-as" aria-label="Try as">
      <strong aria-hidden>Try as</strong>
      {field(VERSION, splitId(id)[1])}
      {Object.keys(attributes).map((name) => field(name))}
      {field(READER)}
      <button type="button" onClick={() => setTyped(new Map())}>
        Clear
      </button>
    </fieldset>
  );
}
