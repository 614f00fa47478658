import { type ReactNode, useState } from 'react';
import { messageOf } from '../../support/text.js';
import { bodyOf, type Operation, tryOperation } from './openapi.js';

/** One route: what it does, what it answers, and a form that calls it. */
export function OperationCard({
  operation,
  token,
}: {
  operation: Operation;
  token: string;
}): ReactNode {
  const { method, path, summary, description, parameters = [], requestBody, responses } = operation;
  const [answer, setAnswer] = useState<string>();
  const example = bodyOf(operation)?.example ?? {};

  return (
    <details className="operation">
      <summary>
        <code className="method">{method}</code> <code>{path}</code>{' '}
        <span className="hint">{summary}</span>
      </summary>
      {description && <p>{withCode(description)}</p>}
      <table>
        <tbody>
          {Object.entries(responses).map(([status, response]) => (
            <tr key={status}>
              <th scope="row">{status}</th>
              <td>{withCode(response.description)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          tryOperation(operation, new FormData(event.currentTarget), token)
            .catch(messageOf)
            .then(setAnswer);
        }}
      >
        {parameters.map(({ name, required, description = '', example = '' }) => (
          <label key={name}>
            <span>
              <code>{name}</code> <span className="hint">{withCode(description)}</span>
            </span>
            <input name={name} required={required} defaultValue={String(example)} />
          </label>
        ))}
        {requestBody && (
          <label>
            Body
            <textarea name="body" rows={7} defaultValue={JSON.stringify(example, null, 2)} />
          </label>
        )}
        <button type="submit" className="primary">
          Send
        </button>
      </form>
      {answer && <pre role="status">{answer}</pre>}
    </details>
  );
}

/** Descriptions mark code with backticks, and use no other Markdown. */
function withCode(text: string): ReactNode {
  return text
    .split('`')
    .map((part, index) => (index % 2 === 1 ? <code key={index}>{part}</code> : part));
}
