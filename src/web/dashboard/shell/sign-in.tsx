import type { ReactNode } from 'react';
import { Api } from '../../../client/api.js';
import { refreshAll } from '../data/queries.js';
import { Field, Form } from '../ui/form.js';

export async function signIn(token: string): Promise<void> {
  await new Api(location.origin, token).session('POST');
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
