import { DerReader, der } from '@anycurve/der';
import { afterEach, expect, it, vi } from 'vitest';
import * as algorithms from '../src/algorithms/index.ts';
import * as core from '../src/core.ts';
import * as spi from '../src/index.ts';
import { EcKeyCodec } from '../src/providers/shared/codecs/ec.ts';
import { EcParametersEngine } from '../src/providers/shared/engines/parameters.ts';
import { ecPair, refusal } from './support.ts';

afterEach(() => vi.restoreAllMocks());

/** The explicit parameters of P-256, with an order that is not that of the generator. */
function invalidCurve() {
  const parameters = spi.AlgorithmParameters.getInstance('EC');
  parameters.init(spi.ECParameterSpec.named('P-256'));
  const fields = DerReader.parse(parameters.getEncoded('explicit'), (reader) =>
    reader.sequenceOf((each) => each.element()),
  );
  return der.sequence(...fields.with(4, der.integer(spi.ECParameterSpec.named('secp256k1').order)));
}

it('exports the very same classes from core as from the main entry point', () => {
  expect(Object.keys(core).filter((name) => core[name] !== spi[name])).toEqual([]);
});

it('exports each family under the name that errors give it', () => {
  expect(Object.values(algorithms).map(({ name }) => name)).toEqual(Object.keys(algorithms));
});

it.each([['ec'], [undefined], [[algorithms.ec]], [{ name: 'ec' }]])('refuses to include %j', (given) => {
  expect(() => core.includeAlgorithms(given)).toThrow(refusal('IllegalArgumentError', /spi\/algorithms/));
});

it('validates an invalid curve in a key once, not once for each built-in provider', () => {
  const algorithm = der.sequence(der.oid('1.2.840.10045.2.1'), invalidCurve());
  const spec = new spi.X509EncodedKeySpec(der.sequence(algorithm, der.bitString(ecPair().publicKey.getRawBytes())));
  const decode = vi.spyOn(EcKeyCodec.prototype, 'decodePublic');
  expect(spi.Security.getProviders('KeyFactory.EC')).toHaveLength(2);
  expect(() => spi.KeyFactory.getInstance('EC').generatePublic(spec)).toThrow(refusal('InvalidKeySpecError'));
  expect(decode).toHaveBeenCalledOnce();
});

it('validates invalid parameters once too', () => {
  const curve = invalidCurve();
  const init = vi.spyOn(EcParametersEngine.prototype, 'engineInit');
  expect(() => spi.AlgorithmParameters.getInstance('EC').init(curve)).toThrow(
    refusal('InvalidAlgorithmParameterError'),
  );
  expect(init).toHaveBeenCalledOnce();
});
