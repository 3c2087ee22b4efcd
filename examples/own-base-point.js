// Two parties derive a new base point on P-256, agree on a secret there, sign and verify.
import { ECParameterSpec, SecretScalar } from '@anycurve/curves';
import { agree, generateKeyPair, sign, verify } from '@anycurve/spi';

const hex = (bytes) => Buffer.from(bytes).toString('hex');
const show = (label, value) => console.log(`   ${label.padEnd(22)}${value}`);

function check(label, holds) {
  show(label, holds ? 'yes' : 'NO');
  if (!holds) process.exitCode = 1;
}

console.log('1. Alice and Bob derive a new base point on P-256, as PACE does: G′ = s·G + a·b·G');
const p256 = ECParameterSpec.named('P-256');
const [nonce, a, b] = Array.from({ length: 3 }, () => SecretScalar.random(p256));
const mapCurve = (own, peerPoint) => p256.withGenerator(nonce.publicPoint().add(peerPoint.multiply(own)));
const aliceCurve = mapCurve(a, b.publicPoint());
const bobCurve = mapCurve(b, a.publicPoint());
show('curve', aliceCurve);
show('base point x', aliceCurve.generator.x.toString(16).padStart(64, '0'));
show('base point y', aliceCurve.generator.y.toString(16).padStart(64, '0'));
check('both have the same', aliceCurve.equals(bobCurve));

console.log('\n2. Each makes a key on the new curve, and they agree on a secret (ECDH)');
const [alice, bob] = [generateKeyPair(aliceCurve), generateKeyPair(bobCurve)];
const aliceSecret = hex(agree(alice.privateKey, bob.publicKey));
const bobSecret = hex(agree(bob.privateKey, alice.publicKey));
show("Alice's secret", aliceSecret);
show("Bob's secret", bobSecret);
check('the secrets match', aliceSecret === bobSecret);

console.log('\n3. Alice signs a message, and Bob verifies it (ECDSA with SHA-256)');
const signature = sign(alice.privateKey, Buffer.from('Hello, Bob'));
show('signature', `${hex(signature).slice(0, 61)}...`);
check('it verifies', verify(alice.publicKey, Buffer.from('Hello, Bob'), signature));
check('a forgery is refused', !verify(alice.publicKey, Buffer.from('Hello, Eve'), signature));
