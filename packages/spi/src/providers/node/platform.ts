import type { Provider } from '../../registry/provider.ts';
import { createPortableProvider } from '../portable/provider.ts';
import { createNodeProvider } from './provider.ts';

/** The providers that are registered from the start, on Node. */
export function builtInProviders(): Provider[] {
  return [createNodeProvider(), createPortableProvider()];
}
