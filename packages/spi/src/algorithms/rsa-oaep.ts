import { OAEPCipherSpi } from '../api/oaep-cipher-spi.ts';
import { portableRsa } from '../providers/portable/rsa.ts';
import { OaepEngine } from '../providers/shared/engines/rsa-oaep.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';

/** `RSA/ECB/OAEPPadding` and its other names. The keys come with `rsa`, and Java's default hash with `sha1`. */
export const rsaOaep: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'rsaOaep',
  offers: {
    Cipher: (native) =>
      OAEPCipherSpi.transformations().map(([algorithm, digest]) => [
        algorithm,
        () => new OaepEngine(native?.rsa ?? portableRsa, digest),
        digest,
      ]),
  },
});
