import { httpAuthority, type Signer } from '@anycurve/cms';
import { hashName } from '../keys/schemes.ts';
import { loadCredential } from '../load/keys.ts';
import { blaming } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';

/** The flags that say who signs a message or a JAR, and how. */
export interface SignerFlags {
  key: string;
  cert?: string;
  timestamp?: string;
  hash?: string;
  pss?: boolean;
  allowLegacy?: boolean;
}

/** Reads the key and the certificates that those flags name. */
export async function loadSigner(shell: Shell, flags: SignerFlags): Promise<Signer> {
  const { key, cert, timestamp: url, pss, allowLegacy } = flags;
  const timestamp = url === undefined ? undefined : await blaming('--timestamp', () => httpAuthority(url, { fetch }));
  const hash = flags.hash === undefined ? undefined : hashName(flags.hash);
  const credential = await loadCredential(shell, cert ?? key, key, '--key', cert ? '' : ': give it with --cert');
  const [certificate, ...chain] = credential.chain;
  return { signingKey: credential.key, certificate, chain, hash, pss, allowLegacy, timestamp };
}
