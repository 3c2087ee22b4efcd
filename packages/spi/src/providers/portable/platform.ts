import type { Provider } from '../../registry/provider.ts';
import { createPortableProvider } from './provider.ts';

/** The providers that are registered from the start, outside Node. */
export function builtInProviders(): Provider[] {
  return [createPortableProvider()];
}
