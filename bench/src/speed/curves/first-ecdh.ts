// Prints the milliseconds that one library takes for its first ECDH on each of some 256-bit curves that it has not seen.
// Building the curve, validating it and compiling are all on the clock; importing the library is not.
import type { WeierstrassParameters } from '@anycurve/curves';
import type { PrivateKey } from '@anycurve/spi';

type Parameters = Required<WeierstrassParameters> & { generator: { x: bigint; y: bigint } };

/** With no stored key, it generates a key pair first. */
type Agreement = (parameters: Parameters, peer: Uint8Array, storedKey?: bigint) => unknown;

const bytesOf = (...numbers: bigint[]): Uint8Array =>
  Buffer.from(numbers.map((value) => value.toString(16).padStart(64, '0')).join(''), 'hex');

const libraries: Record<string, () => Promise<Agreement>> = {
  async anycurve() {
    const spi = await import('@anycurve/spi');
    const generate = (spec: InstanceType<typeof spi.ECParameterSpec>): PrivateKey => {
      const generator = spi.KeyPairGenerator.getInstance('EC', 'Anycurve');
      generator.initialize(spec);
      return generator.generateKeyPair().privateKey;
    };
    return (parameters, peer, storedKey) => {
      const spec = new spi.ECParameterSpec(parameters);
      const stored = storedKey && new spi.ECPrivateKeySpec(storedKey, spec);
      const agreement = spi.KeyAgreement.getInstance('ECDH', 'Anycurve');
      agreement.init(stored ? spi.KeyFactory.getInstance('EC', 'Anycurve').generatePrivate(stored) : generate(spec));
      agreement.doPhase(new spi.ECPublicKey(spi.ECPoint.decode(spec, peer)), true);
      return agreement.generateSecret();
    };
  },
  async noble() {
    const { ecdh, weierstrass } = await import('@noble/curves/abstract/weierstrass.js');
    return ({ p, a, b, generator, order, cofactor }, peer, storedKey) => {
      const curve = ecdh(weierstrass({ p, a, b, Gx: generator.x, Gy: generator.y, n: order, h: cofactor }));
      return curve.getSharedSecret(storedKey ? bytesOf(storedKey) : curve.keygen().secretKey, peer);
    };
  },
};

const [library, key, json] = process.argv.slice(2);
const curves = JSON.parse(json, (_, value: unknown) =>
  typeof value === 'string' ? BigInt(value) : value,
) as Parameters[];
const agree = await libraries[library]();

const times = curves.map((parameters) => {
  const peer = Uint8Array.of(4, ...bytesOf(parameters.generator.x, parameters.generator.y));
  // Neither library should pay for collecting what loading the modules left behind.
  globalThis.gc?.();
  const start = process.hrtime.bigint();
  agree(parameters, peer, key === 'stored' ? 3n ** 160n : undefined);
  return Number(process.hrtime.bigint() - start) / 1e6;
});
console.log(JSON.stringify(times));
