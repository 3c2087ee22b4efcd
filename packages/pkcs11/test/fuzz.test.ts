import { der } from '@anycurve/der';
import { ECParameterSpec } from '@anycurve/spi';
import { fuzz, utf8 } from '@anycurve/testing';
import { Pkcs11Error } from '../src/index.ts';
import { decodePoint } from '../src/keys/curves.ts';
import { parseUri } from '../src/uri/uri.ts';

fuzz('the URI parser', {
  seeds: () => [
    utf8('pkcs11:token=My%20Token;id=%01%ff;object=key;type=private?module-path=/lib/module.so&pin-value=1234'),
    utf8('pkcs11:slot-id=2;library-version=3.87;serial=0123456789abcdef?module-name=softokn3&pin-source=env:PIN'),
  ],
  run: (input) => parseUri(new TextDecoder().decode(input)),
  errors: [Pkcs11Error],
});

const curve = ECParameterSpec.named('P-256');

fuzz("the reader of a token's points", {
  seeds: () =>
    [curve.basePoint.encode(), curve.basePoint.encode({ compressed: true })].flatMap((each) => [
      each,
      der.octetString(each),
    ]),
  run: (input) => decodePoint(input, curve),
  errors: [Pkcs11Error],
});
