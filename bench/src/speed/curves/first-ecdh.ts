// Prints the milliseconds that one library takes for the first ECDH of a process, and then for each of a few more, each
// on a 256-bit curve that it has not seen: building the curve, validating it and compiling are all on the clock.
import type { WeierstrassParameters } from '@anycurve/curves';

type Parameters = Required<WeierstrassParameters> & { generator: { x: bigint; y: bigint } };
type Agreement = (parameters: Parameters, key: Uint8Array, peer: Uint8Array) => Uint8Array;

const libraries: Record<string, () => Promise<Agreement>> = {
  async anycurve() {
    const spi = await import('@anycurve/spi');
    return (parameters, key, peer) => {
      const spec = new spi.ECParameterSpec(parameters);
      const secret = new spi.ECPrivateKeySpec(BigInt(`0x${Buffer.from(key).toString('hex')}`), spec);
      const agreement = spi.KeyAgreement.getInstance('ECDH', 'Anycurve');
      agreement.init(spi.KeyFactory.getInstance('EC', 'Anycurve').generatePrivate(secret));
      agreement.doPhase(new spi.ECPublicKey(spi.ECPoint.decode(spec, peer)), true);
      return agreement.generateSecret();
    };
  },
  async noble() {
    const { ecdh, weierstrass } = await import('@noble/curves/abstract/weierstrass.js');
    return ({ p, a, b, generator, order, cofactor }, key, peer) =>
      ecdh(weierstrass({ p, a, b, Gx: generator.x, Gy: generator.y, n: order, h: cofactor })).getSharedSecret(
        key,
        peer,
      );
  },
};

const [library, json] = process.argv.slice(2);
const curves = JSON.parse(json, (_, value: unknown) =>
  typeof value === 'string' ? BigInt(value) : value,
) as Parameters[];
const agree = await libraries[library]();
const key = new Uint8Array(32).fill(7);

const times = curves.map((parameters) => {
  const { x, y } = parameters.generator;
  const peer = Buffer.from(`04${[x, y].map((value) => value.toString(16).padStart(64, '0')).join('')}`, 'hex');
  // Neither library should pay for collecting what loading the modules left behind.
  globalThis.gc?.();
  const start = process.hrtime.bigint();
  agree(parameters, key, peer);
  return Number(process.hrtime.bigint() - start) / 1e6;
});
console.log(JSON.stringify(times));
