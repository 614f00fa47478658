import { type ReactNode, useState } from 'react';
import { pathOf } from '../../../client/paths.js';
import { formatId, parseId } from '../../../core/model/names.js';
import { SERVER_URL } from '../../root.js';
import { useRights } from '../data/rights.js';
import { Field } from '../ui/form.js';
import { Snippet } from '../ui/snippet.js';
import { useVersion } from './version.js';

export function Usage(): ReactNode {
  const { platform, version } = parseId(useVersion().seenAs);
  const [selector, setSelector] = useState(version);
  const { isOpen } = useRights();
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
