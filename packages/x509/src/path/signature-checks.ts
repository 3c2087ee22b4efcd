import type { Certificate } from '../certificate.ts';
import { Budget, X509_LIMITS } from '../limits.ts';
import { assertSupported } from '../signing/algorithm.ts';
import type { Signed, VerifyOptions } from '../signing/signed.ts';
import { blaming } from './chain-error.ts';

/** Checks the signatures of one search, each at most once, and no more of them than the limit. */
export class SignatureChecks {
  readonly #faults = new Map<Signed, Map<Certificate, string | undefined>>();
  readonly #budget = new Budget('the number of signatures to check', X509_LIMITS.signatureChecks);
  readonly #options: VerifyOptions;

  constructor(options: VerifyOptions) {
    this.#options = options;
  }

  /** Says what is wrong with a signature, if anything. An unsupported algorithm throws. */
  fault(signed: Signed, signer: Certificate): string | undefined {
    const known = this.#faults.get(signed) ?? new Map<Certificate, string | undefined>();
    this.#faults.set(signed, known);
    if (!known.has(signer)) {
      this.#budget.spend();
      assertSupported(signed.signatureAlgorithm);
      const key = blaming(signer, () => signer.publicKey);
      known.set(signer, signed.signatureFault(key, this.#options));
    }
    return known.get(signer);
  }
}
