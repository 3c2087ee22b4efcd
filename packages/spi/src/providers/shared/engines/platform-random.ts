import { SecureRandomSpi } from '../../../api/secure-random-spi.ts';
import { fillRandom } from '../../../base/random.ts';

/** The platform's generator. */
export class PlatformRandom extends SecureRandomSpi {
  engineNextBytes(bytes: Uint8Array): void {
    fillRandom(bytes);
  }
}
