import { PBKDF2ParameterSpec } from '../api/kdf-password-specs.ts';
import type { KDFSpi } from '../api/kdf-spi.ts';
import { generatedSha2 } from '../providers/portable/generated-sha2.ts';
import { portablePbkdf2 } from '../providers/portable/pbkdf2.ts';
import { PasswordKdfEngine } from '../providers/shared/engines/password-kdf.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';
import type { Pbkdf2Primitives } from '../providers/shared/primitives.ts';
import { type DigestInfo, DIGESTS } from '../registry/names.ts';

function createEngine(primitives: Pbkdf2Primitives, digest: DigestInfo): KDFSpi {
  return new PasswordKdfEngine(
    PBKDF2ParameterSpec,
    (password, spec) => primitives.pbkdf2(digest, password, spec),
    (password, spec) => primitives.pbkdf2Async(digest, password, spec),
  );
}

/** `PBKDF2WithHmacSHA256` and the like, on each hash function that is included, other than MD5. */
export const pbkdf2: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'pbkdf2',
  generatedHashes: generatedSha2,
  offers: {
    KDF: (native) =>
      DIGESTS.filter(({ name }) => name !== 'MD5').map((digest) => [
        `PBKDF2WithHmac${digest.infix}`,
        () => createEngine(native?.hashes ?? generatedSha2[digest.name] ?? portablePbkdf2, digest),
        digest.name,
      ]),
  },
});
