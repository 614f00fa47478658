import { OFREPWebProvider } from '@openfeature/ofrep-web-provider';
import { OpenFeature } from '@openfeature/web-sdk';

export async function start(options) {
  await OpenFeature.setProviderAndWait(new OFREPWebProvider(options));
  window.flags = OpenFeature.getClient();
}
