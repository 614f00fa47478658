import { OFREPWebProvider } from '@openfeature/ofrep-web-provider';
import { OpenFeature } from '@openfeature/web-sdk';

export async function start(options, context) {
  await OpenFeature.setProviderAndWait(new OFREPWebProvider(options), context);
  window.setContext = (next) => OpenFeature.setContext(next);
  window.maps = () => {
    const { value, reason, variant } = OpenFeature.getClient().getBooleanDetails(
      'features.offlineMaps',
      false,
    );
    return `${value} ${reason} ${variant}`;
  };
}
