import { type ComponentProps, type ReactNode, useId, useState } from 'react';
import { whyUnknown } from '../../../core/warnings/unknown-names.js';
import { capitalize } from '../../../support/text.js';
import { useEnvironments, usePlatforms } from '../data/queries.js';
import { Field, namesIn } from './form.js';

const MOST_OFFERED = 50;

interface NamesProps extends Omit<ComponentProps<typeof Field>, 'defaultValue' | 'onChange'> {
  readonly of: 'platform' | 'environment';
  readonly defaultValue?: string | readonly string[];
  readonly onChange?: (names: string[] | undefined) => void;
}

/** Offers the names that there are, and warns of one that is none of them. */
export function NamesField({
  of,
  defaultValue = [],
  onChange,
  hint,
  ...field
}: NamesProps): ReactNode {
  const [text, setText] = useState([defaultValue].flat().join(', '));
  const listId = useId();
  const lists = { platform: usePlatforms().data, environment: useEnvironments().data };
  const known = lists[of]?.map(({ name }) => name);
  const unknown = known && whyUnknown(of, [namesIn(text)], known);
  const [, earlier = '', last = ''] = /^(.*[\s,])?(.*)$/.exec(text) ?? [];
  return (
    <>
      <Field
        {...field}
        list={listId}
        value={text}
        hint={unknown ? <span className="doubt">{capitalize(unknown)}</span> : hint}
        onChange={({ target: { value } }) => {
          setText(value);
          onChange?.(namesIn(value));
        }}
      />
      <datalist id={listId}>
        {known
          ?.filter((name) => name.startsWith(last))
          .slice(0, MOST_OFFERED)
          .map((name) => (
            <option key={name} value={earlier + name} />
          ))}
      </datalist>
    </>
  );
}
