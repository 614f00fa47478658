import { type ReactNode, useEffect, useState } from 'react';
import { SERVER_URL } from '../root.js';

const api = `${SERVER_URL}/api`;

// These writes are real, so they keep clear of the platforms in examples/.
const QUICK_START = `curl -X PUT ${api}/shared/1.0.0 -d '{"timeout": 30, "theme": "light"}'
curl -X PUT ${api}/mobile/1.0.0 -d '{"@extends": "shared/^1.0.0", "theme": "dark"}'
curl ${api}/mobile/latest/output
# {"timeout":30,"theme":"dark"}`;

const COMPOSITION = `{
  "@extends": ["shared/^1.0.0", "brand/latest"],
  "@unset": ["debug"],
  "network": { "@extends": "retry-policy/~2.1", "timeout": 10 }
}`;

const ERROR = `{
  "error": "Circular dependency detected: a/1.0.0 -> b/1.0.0 -> a/1.0.0",
  "code": "circular_dependency",
  "details": { "chain": ["a/1.0.0", "b/1.0.0", "a/1.0.0"] }
}`;

const STATUSES = [
  ['400', 'Bad input, or a commit that would break a rule.'],
  ['401, 403', 'No valid token, or one that may not do this.'],
  ['404', 'No such route, platform or version, or the selector selects nothing.'],
  ['409', 'It conflicts with what is stored, such as deleting a version that others need.'],
  ['412', 'If-Match or If-None-Match does not hold.'],
  ['413', 'The body is too large.'],
  ['429', 'Too many writes, or wrong tokens; see Retry-After.'],
  ['500, 503', 'The server failed, or cannot do this now.'],
];

export function Guide(): ReactNode {
  const [isSecured, setSecured] = useState(false);
  useEffect(() => {
    fetch(`${api}/-/session`)
      .then((response) => response.json())
      .then(
        ({ open }) => setSecured(!open),
        () => {},
      );
  }, []);
  return (
    <>
      <h2 id="quick-start">Quick start</h2>
      <p>Save shared settings, inherit them by range, and read the result.</p>
      {isSecured && (
        <p>
          This server needs a token in the header <code>Authorization</code>. Put one that may write
          in <code>STEMMA_TOKEN</code> first.
        </p>
      )}
      <pre>
        {isSecured
          ? QUICK_START.replaceAll('curl ', 'curl -H "Authorization: Bearer $STEMMA_TOKEN" ')
          : QUICK_START}
      </pre>
      <p>
        Now save <code>shared/1.1.0</code>. The range moves to it, and <code>mobile</code> changes
        in the same commit.
      </p>

      <h2 id="composition">Composition</h2>
      <p>Two keys are directives, in any object at any depth. They never reach an output.</p>
      <pre>{COMPOSITION}</pre>
      <ol>
        <li>An object starts as what it inherits at its place.</li>
        <li>
          The output of each <code>@extends</code> reference is merged in, left to right. A
          reference is a platform and a version, a range or <code>latest</code>.
        </li>
        <li>
          The <code>@unset</code> keys are dropped.
        </li>
        <li>Its own keys are set. Objects merge key by key; arrays and all else replace.</li>
      </ol>
      <p>
        A reference can take one part of an output, as in <code>shared/^1#/db</code>. In an array,{' '}
        <code>{'{"@extends": "..."}'}</code> stands for the inherited items.
      </p>

      <h2 id="validation">Validation</h2>
      <p>
        A commit is refused whole unless, afterwards, every reference selects a version, no document
        inherits from itself, and every output is within 16 MiB and 128 levels and meets its
        contracts. That covers the documents it changes only through inheritance. Add{' '}
        <code>?dryRun=true</code> to a write to see first what it would change, or{' '}
        <code>?strict=true</code> to have it refused if there are warnings.
      </p>
      <p>
        A document is an object of up to 8 MiB, as JSON, which may have comments and trailing
        commas, or as YAML with <code>Content-Type: application/yaml</code>. Numbers keep their
        spelling and keys their order. Duplicate keys are refused.
      </p>

      <h2 id="errors">Errors</h2>
      <p>
        Every error has a message for people and a stable <code>code</code> for programs.
      </p>
      <pre>{ERROR}</pre>
      <table>
        <tbody>
          {STATUSES.map(([status, meaning]) => (
            <tr key={status}>
              <th scope="row">{status}</th>
              <td>{meaning}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </>
  );
}
