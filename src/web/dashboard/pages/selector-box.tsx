import { type ReactNode, useMemo, useState } from 'react';
import type { Platform } from '../../../core/model/platform.js';
import { schemeNamed } from '../../../core/model/schemes.js';
import { selectId } from '../../../core/read.js';
import { messageOf } from '../../../support/text.js';
import type { Match } from '../../../wire/names.js';
import type { PlatformDetails } from '../../../wire/platforms.js';
import { IdLink } from '../ui/labels.js';

/** Runs the server's own selection on the listing, so it answers as fast as one types. */
export function SelectorBox({ platform: details }: { platform: PlatformDetails }): ReactNode {
  const [text, setText] = useState('');
  const [match, setMatch] = useState<Match>();
  const platform = useMemo(() => toPlatform(details), [details]);

  function answer(): ReactNode {
    if (match && text === '')
      return <span className="muted">Type the version that an app reports.</span>;
    try {
      return (
        <>
          selects <IdLink id={selectId(platform, text || 'latest', match)} />
        </>
      );
    } catch (error) {
      return <span className="muted">{messageOf(error)}</span>;
    }
  }

  return (
    <section className="panel selector-box" aria-label="Try a selector">
      <select
        aria-label="Read it as"
        onChange={({ target }) => setMatch(target.value ? 'floor' : undefined)}
      >
        <option value="">The range</option>
        <option value="floor">An app at version</option>
      </select>
      <input
        aria-label="Range or version"
        placeholder={match ? '4.7.2' : 'latest'}
        spellCheck={false}
        onChange={({ target }) => setText(target.value.trim())}
      />
      <output className="grows">{answer()}</output>
    </section>
  );
}

export function toPlatform({ name, scheme: schemeName, versions }: PlatformDetails): Platform {
  const scheme = schemeNamed(schemeName);
  const parse = (states: typeof versions) =>
    states.map(({ version }) => scheme.parseVersion(version));
  const recalled = new Set(versions.filter(({ recall }) => recall).map(({ version }) => version));
  const terms = { platform: name };
  return {
    name,
    scheme,
    listed: parse(versions),
    published: parse(versions.filter(({ published }) => published)),
    rules: {
      recall: [
        { id: 'all', terms, value: null, covers: (version) => recalled.has(version.toString()) },
      ],
    },
  };
}
