import {
  ecdh,
  ecdsaSignMessage,
  ecdsaVerifyMessage,
  ECParameterSpec,
  ed25519,
  ed448,
  type EdDsa,
  SecretScalar,
  x25519,
  x448,
  type Xdh,
} from '@anycurve/curves';
import { useRsa } from '../../../packages/spi/src/precompile/uses.ts';

const MESSAGE = new Uint8Array(32).fill(1);

function useCurve(curve: ECParameterSpec): void {
  const key = SecretScalar.random(curve);
  ecdh(key, key.publicPoint());
  ecdsaVerifyMessage(key.publicPoint(), MESSAGE, ecdsaSignMessage(key, MESSAGE));
}

function useXdh(xdh: Xdh): void {
  const key = xdh.generatePrivateKey();
  xdh.sharedSecret(key, xdh.publicKey(key));
}

function useEdDsa(eddsa: EdDsa): void {
  const key = eddsa.signingKey(eddsa.generatePrivateKey());
  eddsa.verifyingKey(key.publicKey).verify(MESSAGE, key.sign(MESSAGE));
}

/** Does everything with the named curve, scheme or size of RSA key that makes it compile a module. */
export function use(name: string): void {
  const rsaBits = /^RSA-(\d{3,5})$/i.exec(name)?.[1];
  if (rsaBits !== undefined) return useRsa(Number(rsaBits));
  switch (name.toLowerCase()) {
    case 'x25519':
      return useXdh(x25519);
    case 'x448':
      return useXdh(x448);
    case 'ed25519':
      return useEdDsa(ed25519);
    case 'ed448':
      return useEdDsa(ed448);
    default:
      return useCurve(ECParameterSpec.named(name));
  }
}
