import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { describeWith, program } from '@anycurve/testing';
import { beforeAll, expect, it } from 'vitest';
import { distrusts, listen, serve } from './serving.ts';
import { Workspace } from './workspace.ts';

const w = new Workspace();

/** Has OpenSSL answer a request as the CA `sub`, for which serial number 11 is good and 12 is revoked. */
const answer = (request: string, out: string) =>
  w.openssl(
    `ocsp -index index.txt -CA sub.pem -rsigner sub.pem -rkey sub.key -ndays 1 -reqin ${request} -respout ${out}`,
  );

function issue(name: string, serial: number, extensions = '') {
  w.write('leaf.ext', `subjectAltName=IP:127.0.0.1\n${extensions}`);
  w.openssl(
    `x509 -req -in leaf.csr -CA sub.pem -CAkey sub.key -set_serial 0x${serial} -extfile leaf.ext -out ${name}.pem`,
  );
  w.write(`${name}-chain.pem`, w.text(`${name}.pem`, 'sub.pem'));
  w.openssl(`ocsp -issuer sub.pem -cert ${name}.pem -no_nonce -reqout ${name}.req`);
  answer(`${name}.req`, `${name}.ocsp`);
}

describeWith([program('openssl')], 'revocation, with responses from OpenSSL', () => {
  beforeAll(async () => {
    await w.certify('ca', '--ca --subject Root');
    await w.certify('sub', '--ca --subject Sub', 'ca');
    await w.ok('cert request --subject Leaf --key-out leaf.key --out leaf.csr');
    w.write(
      'index.txt',
      'V\t491231000000Z\t\t11\tunknown\t/CN=a\nR\t491231000000Z\t200102030405Z,superseded\t12\tunknown\t/CN=b\n',
    );
    issue('good', 11);
    issue('bad', 12);
  });

  it('cert verify --ocsp tells good from revoked and from unknown', async () => {
    const root = 'cert verify good-chain.pem --ca ca.pem --ocsp good.ocsp';
    expect(await w.fails(1, root)).toMatch(/"CN=Sub" has no known revocation status.*--require-status leaf/);
    expect(await w.ok(`${root} --require-status leaf`)).toContain('OK');
    const [good, bad] = ['good', 'bad'].map((name) => `cert verify ${name}.pem --ca sub.pem`);
    await w.ok(`${good} --ocsp bad.ocsp --ocsp ${w.write('good.b64', w.read('good.ocsp').toString('base64'))}`);
    expect(await w.fails(1, `${bad} --ocsp bad.ocsp`)).toContain('revoked at 2020-01-02T03:04:05Z (superseded)');
    expect(await w.fails(1, `${bad} --ocsp good.ocsp`)).toContain('no OCSP response is about it');
    expect(await w.fails(2, `${good} --ocsp good.pem`)).toContain('good.pem: the file holds no OCSP RESPONSE');
  });

  it.each(['1.3', '1.2'])(
    'tls serve staples in TLS %s, renews from its file, and tls connect checks that',
    async (version) => {
      const site = '--cert good-chain.pem --key leaf.key';
      const connect = (port: number, flag: string) =>
        `tls connect 127.0.0.1:${port} --ca ca.pem --tls ${version} --linger 0 ${flag}`;
      const plain = await serve(w, site);
      expect(await w.json(connect(plain.port, '--peer-staple request'))).toMatchObject({ stapled: false });
      expect(await distrusts(w, connect(plain.port, '--peer-staple require'))).toContain(
        'needs a stapled OCSP response',
      );

      const { port, logs } = await serve(w, `${site} --staple ${w.write('live.ocsp', w.read('good.ocsp'))}`);
      expect(await w.json(connect(port, ''))).toMatchObject({ stapled: false });
      w.write('live.ocsp', 'half a file');
      expect(await w.json(connect(port, '--peer-staple require'))).toMatchObject({ stapled: true });
      await logs(/the earlier response is still stapled/);
      w.write('later.txt', 'R\t491231000000Z\t200102030405Z\t11\tunknown\t/CN=a\n');
      w.openssl('ocsp -index later.txt -CA sub.pem -rsigner sub.pem -rkey sub.key -reqin good.req -respout live.ocsp');
      expect(await distrusts(w, connect(port, '--peer-staple request'))).toContain('was revoked');
      await logs(/the status of "CN=Leaf" is revoked/);
    },
  );

  it('tls refuses a staple that it could not use', async () => {
    const site = 'tls serve --port 0 --cert good-chain.pem --key leaf.key';
    expect(await w.fails(2, `${site} --staple bad.ocsp`)).toContain('says nothing about "CN=Leaf"');
    expect(await w.fails(2, `${site} --peer-staple require`)).toContain('needs --client-ca');
    const { port } = await serve(w, '--cert good-chain.pem --key leaf.key');
    expect(await w.fails(2, `tls connect 127.0.0.1:${port} --staple good.ocsp`)).toContain('needs --cert');
  });

  it('cert verify touches the network only as far as it is told to', async () => {
    const asked: string[] = [];
    const server = createServer(async (request, response) => {
      asked.push(request.url!);
      if (request.url === '/ocsp') answer(w.write('asked.req', await buffer(request)), 'asked.ocsp');
      response.setHeader('connection', 'close').end(w.read(request.url === '/ocsp' ? 'asked.ocsp' : 'sub.pem'));
    });
    const base = `URI:http://127.0.0.1:${await listen(server)}`;
    for (const serial of [11, 12])
      issue(`web${serial}`, serial, `authorityInfoAccess=OCSP;${base}/ocsp,caIssuers;${base}/sub`);

    await w.ok('cert verify web12.pem --ca sub.pem');
    await w.fails(1, 'cert verify web11.pem --ca ca.pem --fetch');
    expect(await w.fails(1, 'cert verify web11.pem --ca ca.pem --fetch-issuers')).toContain('--allow-local-addresses');
    expect(await w.fails(2, 'cert verify web11.pem --ca sub.pem --ocsp-nonce')).toContain('needs --fetch');
    expect(await w.fails(2, 'cert verify web11.pem --ca sub.pem --allow-local-addresses')).toContain('needs --fetch');
    expect(asked).toEqual([]);

    await w.ok('cert verify web11.pem --ca sub.pem --fetch --ocsp-nonce');
    expect(await w.fails(1, 'cert verify web12.pem --ca sub.pem --fetch')).toContain('was revoked');
    await w.ok('cert verify web12.pem --ca ca.pem --fetch-issuers --allow-local-addresses');
    expect(asked).toEqual(['/ocsp', '/ocsp', '/sub']);
  });
});
