// Two parties derive a new base point on P-256, agree on a secret there, sign and verify.
import { ECParameterSpec, SecretScalar } from '../packages/curves/dist/index.js';
import { KeyAgreement, KeyPairGenerator, Signature } from '../packages/spi/dist/index.js';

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
const [alice, bob] = [aliceCurve, bobCurve].map((curve) => {
  const generator = KeyPairGenerator.getInstance('EC');
  generator.initialize(curve);
  return generator.generateKeyPair();
});

function agree(own, peer) {
  const agreement = KeyAgreement.getInstance('ECDH');
  agreement.init(own.privateKey);
  agreement.doPhase(peer.publicKey, true);
  return hex(agreement.generateSecret());
}

const [aliceSecret, bobSecret] = [agree(alice, bob), agree(bob, alice)];
show("Alice's secret", aliceSecret);
show("Bob's secret", bobSecret);
check('the secrets match', aliceSecret === bobSecret);

console.log('\n3. Alice signs a message, and Bob verifies it (ECDSA with SHA-256)');
const ecdsa = Signature.getInstance('SHA256withECDSA');
ecdsa.initSign(alice.privateKey);
ecdsa.update(Buffer.from('Hello, Bob'));
const signature = ecdsa.sign();

function verifies(message) {
  ecdsa.initVerify(alice.publicKey);
  ecdsa.update(Buffer.from(message));
  return ecdsa.verify(signature);
}

show('signature', `${hex(signature).slice(0, 61)}...`);
check('it verifies', verifies('Hello, Bob'));
check('a forgery is refused', !verifies('Hello, Eve'));

console.log('\nWith arguments this is the command line. Try: npx --yes pnpm@10 start --help');
