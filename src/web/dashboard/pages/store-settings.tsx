import { type ReactNode, useState } from 'react';
import { AttributesCard } from '../conditions/attributes-card.js';
import { api, useSettings } from '../data/queries.js';
import { ReviewDialog } from '../review/review-dialog.js';
import { AdminsOnly } from '../shell/dead-ends.js';
import { Card } from '../ui/card.js';
import { PageHeading } from '../ui/page-heading.js';
import { Loaded } from '../ui/states.js';

const turn = (expressions: boolean) => (expressions ? 'Turn on' : 'Turn off');

export function StoreSettings(): ReactNode {
  const settings = useSettings();
  // Fixed at the click, or another admin's change would turn the review into its opposite.
  const [wanted, setWanted] = useState<boolean>();
  return (
    <>
      <PageHeading title="Store" about="How this store reads its documents." />
      <AdminsOnly>
        <Loaded query={settings}>
          {({ expressions, attributes }) => (
            <>
              <Card
                title="Expressions"
                more={
                  <>
                    <span className={expressions ? 'badge info' : 'badge'}>
                      {expressions ? 'on' : 'off'}
                    </span>
                    <button type="button" onClick={() => setWanted(!expressions)}>
                      {turn(!expressions)}…
                    </button>
                  </>
                }
              >
                <footer>
                  <span>
                    While they are on, a placeholder such as <code>{'${{ api.host }}'}</code> is
                    filled with the value of that key, and a value can have cases for some readers.
                    While they are off, both are served as they are written.
                  </span>
                </footer>
              </Card>
              <AttributesCard attributes={attributes} />
            </>
          )}
        </Loaded>
      </AdminsOnly>
      {wanted !== undefined && (
        <ReviewDialog
          title={`${turn(wanted)} expressions`}
          action={turn(wanted)}
          write={(query) => api.putSettings({ expressions: wanted }, query)}
          onClose={() => setWanted(undefined)}
        />
      )}
    </>
  );
}
