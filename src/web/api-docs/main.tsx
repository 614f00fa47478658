import { type ReactNode, useEffect, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { SERVER_URL } from '../root.js';
import { Guide } from './guide.js';
import { loadOperations, type Operation } from './openapi.js';
import { OperationCard } from './operation.js';
import './api-docs.css';

function ApiDocs(): ReactNode {
  const [token, setToken] = useState('');
  return (
    <main className="docs">
      <h1>Stemma API</h1>
      <nav aria-label="Sections">
        <a href={`${SERVER_URL}/`}>Dashboard</a>
        <a href="#quick-start">Quick start</a>
        <a href="#composition">Composition</a>
        <a href="#validation">Validation</a>
        <a href="#errors">Errors</a>
        <a href="#try-it">Try it</a>
        <a href={`${SERVER_URL}/openapi.json`}>openapi.json</a>
      </nav>
      <Guide />
      <h2 id="try-it">Try it</h2>
      <p>These forms call this server, so a write here is a real one.</p>
      <label>
        Token, if this server needs one{' '}
        <input
          type="password"
          autoComplete="off"
          onChange={({ target }) => setToken(target.value.trim())}
        />
      </label>
      <Routes token={token} />
    </main>
  );
}

function Routes({ token }: { token: string }): ReactNode {
  const [operations, setOperations] = useState<readonly Operation[] | 'failed'>([]);
  useEffect(() => {
    loadOperations().then(setOperations, () => setOperations('failed'));
  }, []);
  if (operations === 'failed') return <p role="alert">The routes could not be loaded.</p>;

  return [...new Set(operations.flatMap(({ tags }) => tags))].map((tag) => (
    <section key={tag}>
      <h3>{tag}</h3>
      {operations
        .filter(({ tags }) => tags.includes(tag))
        .map((operation) => (
          <OperationCard
            key={`${operation.method} ${operation.path}`}
            operation={operation}
            token={token}
          />
        ))}
    </section>
  ));
}

createRoot(document.getElementById('root') as HTMLElement).render(<ApiDocs />);
