import { lazy, type ReactNode, Suspense, useState } from 'react';
import type { Terms } from '../../../core/kinds/index.js';
import { requireObject } from '../../../json/errors.js';
import { parseJson } from '../../../json/parse-json.js';
import { printPretty } from '../../../json/print.js';
import { Field, namesIn } from '../ui/form.js';
import { NamesField } from '../ui/names-field.js';
import { Loading } from '../ui/states.js';
import { PlatformRulePage } from './rules.js';

const CodeEditor = lazy(async () => ({
  default: (await import('../code/code-editor.js')).CodeEditor,
}));

const STARTER = '{\n  "type": "object",\n  "required": []\n}';

function ContractFields({ rule }: { rule: Terms['contract'] | undefined }): ReactNode {
  const [schema, setSchema] = useState(rule ? printPretty(rule.schema) : STARTER);
  return (
    <>
      <Field
        label="Range"
        name="range"
        defaultValue={rule?.range}
        hint="Leave it empty for every version."
      />
      <NamesField
        of="environment"
        label="Environments"
        name="environments"
        defaultValue={rule?.environments}
        hint="Leave it empty to apply the contract everywhere."
      />
      <div className="field">
        <span>JSON Schema</span>
        <input type="hidden" name="schema" value={schema} />
        <div className="panel schema">
          <Suspense fallback={<Loading />}>
            <CodeEditor label="JSON Schema" text={schema} onChange={setSchema} />
          </Suspense>
        </div>
      </div>
    </>
  );
}

export function Contracts(): ReactNode {
  return (
    <PlatformRulePage
      kind="contract"
      title="Contracts"
      about="A JSON Schema that outputs must meet. An edit that would break one is refused, even a parent's."
      summary={({ range, environments }) => (
        <>
          {range ? <code>{range}</code> : <span className="muted">every version</span>}
          {environments && <span className="badge">in {environments.join(', ')}</span>}
        </>
      )}
      Fields={ContractFields}
      readTerms={(field) => ({
        platform: field('platform'),
        range: field('range') || undefined,
        environments: namesIn(field('environments')),
        schema: requireObject(parseJson(field('schema'))),
      })}
    />
  );
}
