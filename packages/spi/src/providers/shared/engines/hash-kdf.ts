import { KDFSpi } from '../../../api/kdf-spi.ts';
import type { DigestInfo } from '../../../registry/names.ts';
import type { HashPrimitives } from '../primitives.ts';

/** A key derivation that is built from one hash function. */
export abstract class HashKdfEngine extends KDFSpi {
  protected readonly hashes: HashPrimitives;
  protected readonly digest: DigestInfo;

  constructor(hashes: HashPrimitives, digest: DigestInfo) {
    super();
    this.hashes = hashes;
    this.digest = digest;
  }
}
