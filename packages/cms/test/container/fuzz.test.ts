import { der } from '@anycurve/der';
import { fromHex, fuzz, mutateDer, utf8 } from '@anycurve/testing';
import { encodePem } from '@anycurve/x509';
import { writeMessage } from '../../src/container/index.ts';
import { CmsError } from '../../src/errors.ts';
import { readMessage } from './whole.ts';

const head = { contentType: '1.2.840.113549.1.7.2', fields: [der.integer(1), der.setOf([])], innerType: '1.2.3' };
const attached = writeMessage(head, utf8('content'), [der.setOf([])]);
const detached = Buffer.from(writeMessage(head, undefined, [der.setOf([])])).toString('base64');
const inPieces = fromHex(
  '308006012aa08030800201003180050000003080' + '06012a3000a08004016124800401620000' + '00'.repeat(10),
);
const part = `Content-Type: application/pkcs7-signature\nContent-Transfer-Encoding: base64\n\n${detached}\n`;
const mail = `Content-Type: multipart/signed;\n boundary="b"\n\n--b\ntext\n--b\n${part}\n--b--\n`;
const target = { run: readMessage, errors: [CmsError] };

fuzz('the reader of BER', { ...target, seeds: () => [attached, inPieces] });
fuzz('the reader of DER', { ...target, seeds: () => [attached], mutate: mutateDer });
fuzz('the reader of wrappings', {
  ...target,
  seeds: () => [encodePem('CMS', attached), detached, part, mail].map(utf8),
});
