// Prints the milliseconds that one short message takes in a new process, with its module's generation and compilation.
import { aesGcm, chacha20Poly1305, sha256, sha512 } from '@anycurve/symmetric';

const nonce = new Uint8Array(12);
const message = new Uint8Array(64);

const USES: Record<string, () => unknown> = {
  'AES-128-GCM': () => aesGcm(new Uint8Array(16)).seal(nonce, message),
  'ChaCha20-Poly1305': () => chacha20Poly1305(new Uint8Array(32)).seal(nonce, message),
  'SHA-256': () => sha256.digest(message),
  'SHA-512': () => sha512.digest(message),
};

const start = performance.now();
USES[process.argv[2]]();
console.log(performance.now() - start);
