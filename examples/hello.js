// Signs a message on a Brainpool curve, and verifies it.
import { generateKeyPair, sign, verify } from '@anycurve/spi';

const { publicKey, privateKey } = generateKeyPair('brainpoolP256r1');
const message = new TextEncoder().encode('hello');
console.log(verify(publicKey, message, sign(privateKey, message))); // true
