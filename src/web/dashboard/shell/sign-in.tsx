import type { ReactNode } from 'react';
import { refreshAll } from '../data/queries.js';
import { startSession } from '../data/session.js';
import { Field, Form } from '../ui/form.js';

export async function signIn(token: string): Promise<void> {
  await startSession(token);
  await refreshAll();
}

export function SignInForm(): ReactNode {
  return (
    <Form action="Sign in" onSubmit={(field) => signIn(field('token'))}>
      <Field
        label="Token"
        name="token"
        type="password"
        required
        hint="It is exchanged for a session cookie, and is not kept in this browser."
      />
    </Form>
  );
}
