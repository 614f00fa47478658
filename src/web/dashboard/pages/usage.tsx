import { type ReactNode, useState } from 'react';
import { pathOf } from '../../../client/paths.js';
import { formatId, parseId, splitPlatformInEnv, versionOf } from '../../../core/model/names.js';
import { selectId } from '../../../core/read.js';
import { messageOf } from '../../../support/text.js';
import type { PlatformDetails } from '../../../wire/platforms.js';
import { SERVER_URL } from '../../root.js';
import { useDetails } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { Field } from '../ui/form.js';
import { Snippet } from '../ui/snippet.js';
import { toPlatform } from './selector-box.js';
import { useVersion } from './version.js';

export function Usage(): ReactNode {
  const { platform, version } = parseId(useVersion().seenAs);
  const [selector, setSelector] = useState(version);
  const { isOpen } = useRights();
  const { data: details } = useDetails(splitPlatformInEnv(platform)[0]);
  const trouble = details && troubleWith(details, selector || 'latest');
  const reference = formatId(platform, selector || 'latest');
  const url = `${SERVER_URL}/api/${pathOf(reference)}`.replaceAll("'", '%27');
  const curl = isOpen ? 'curl' : 'curl -H "Authorization: Bearer $STEMMA_TOKEN"';
  const [token, headers] = isOpen
    ? ['', '']
    : [
        '\n  token: process.env.STEMMA_TOKEN,',
        "\n  headers: [['Authorization', 'Bearer ' + token]],",
      ];

  return (
    <div className="narrow">
      <Field
        label="Selector"
        defaultValue={version}
        hint="A range, or latest, lets the app follow new versions."
        onChange={({ target }) => setSelector(target.value.trim())}
      />
      {trouble && (
        <p className="notice warning" role="status">
          {trouble}
        </p>
      )}
      <Snippet label="Read it" text={`${curl} '${url}/output'`} />
      <Snippet label="Watch it" text={`${curl} -N '${url}/watch'`} />
      <Snippet
        label="Node and browsers"
        text={`import { connect } from "stemma-client";

const config = await connect({
  url: "${SERVER_URL}",
  reference: ${JSON.stringify(reference)},${token}
});
config.onChange((value) => console.log(value));`}
      />
      <Snippet
        label="OpenFeature"
        text={`new OFREPProvider({\n  baseUrl: "${url}",${headers}\n});`}
      />
    </div>
  );
}

function troubleWith(details: PlatformDetails, selector: string): string | undefined {
  try {
    const id = selectId(toPlatform(details), selector);
    const state = details.versions.find(({ version }) => version === versionOf(id));
    if (!state?.published) return `${id} is not published yet, so an app would get no values.`;
    return state.recall ? `${id} is recalled, but an app would get it all the same.` : undefined;
  } catch (error) {
    return `An app would get an error: ${messageOf(error)}.`;
  }
}
