import { createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { createCrl } from '@anycurve/x509';
import { describe, expect, it } from 'vitest';
import { SessionCache, TicketKeys } from '../src/index.ts';
import * as extension from '../src/messages/extensions.ts';
import { clientHello } from '../src/messages/hello.ts';
import { decodeSession, encodeSession } from '../src/session/session-state.ts';
import { attempt, clientContext, handshake, link, recordsOf, serverContext, VERSIONS } from './support/link.ts';
import { Authority, authority, clientCredential, DAY, HOUR, roots, serverCredential } from './support/pki.ts';
import { rewrite, stage } from './support/scripted-peer.ts';

const edwards = authority.issue('edwards', { type: 'Ed25519', hosts: ['localhost'] });
const otherRoots = new Authority('Other').roots;
const later = (offset: number) => ({ clock: () => Date.now() + offset });
const AES_256 = ['TLS_AES_256_GCM_SHA384', 'ECDHE-ECDSA-AES256-GCM-SHA384'];
const CHACHA = ['TLS_CHACHA20_POLY1305_SHA256', 'ECDHE-ECDSA-CHACHA20-POLY1305'];
const mutual = { client: { credentials: [clientCredential] }, server: { clientAuth: 'require' } };

describe.each(VERSIONS)('in %s', (version) => {
  /** Makes a session, and returns ways to try it again with changed settings. */
  async function remember({ client = {}, server = {} } = {}) {
    let session!: Uint8Array;
    const base = { client: { versions: [version], ...client }, server: { ticketKeys: new TicketKeys(), ...server } };
    await handshake(base.client, base.server, { onSession: (bytes) => (session = bytes) });
    return {
      session,
      /** Whether a client with these settings puts the session in its hello. */
      async isOffered(changes = {}, options = {}) {
        const { client } = link({ ...base.client, ...changes }, {}, { session, ...options });
        const { extensions } = clientHello.decode((await client.run()).subarray(5));
        return extensions.has(extension.offeredPsks) || Boolean(extensions.get(extension.sessionTicket)?.length);
      },
      /** Connects again. `edit` changes the client's copy, so that it offers what its own checks would hold back. */
      retry: ({ client = {}, server = {}, edit = {}, options = {} } = {}) =>
        attempt(
          { ...base.client, ...client },
          { ...base.server, ...server },
          {
            session: encodeSession({ ...decodeSession(session, 'client')!, ...edit }),
            ...options,
          },
        ),
    };
  }

  /** `full` if a full handshake followed and succeeded. */
  const kindOf = ({ client, server, errors }) =>
    errors.client || errors.server ? errors : server.session.resumed && client.session.resumed ? 'resumed' : 'full';

  it("a resumed session carries data and shows each peer's chain", async () => {
    const pair = await (await remember(mutual)).retry();
    expect(kindOf(pair)).toBe('resumed');
    expect(pair.client.session.peerCertificates[0].equals(serverCredential.chain[0])).toBe(true);
    expect(pair.server.session.peerCertificates[0].equals(clientCredential.chain[0])).toBe(true);
    expect(pair.client.session).toMatchObject({ group: 'X25519', signatureScheme: 'ecdsa_secp256r1_sha256' });
    pair.server.unwrap(pair.client.wrap('again'));
    expect(pair.server.text).toBe('again');
  });

  it('a context resumes from its cache again and again, by name and session key', async () => {
    const [client, server] = [clientContext({ versions: [version] }), serverContext()];
    const kinds = [];
    for (const options of [{}, {}, {}, { sessionKey: '8443' }, { serverName: '127.0.0.1' }, {}])
      kinds.push(kindOf(await handshake(client, server, options)));
    expect(kinds).toEqual(['full', 'resumed', 'resumed', 'full', 'full', 'resumed']);
  });

  describe('a client does not offer a session', () => {
    it.each([
      ['of a version that is now off', { versions: VERSIONS.filter((each) => each !== version) }],
      ['of a suite that is now off', { cipherSuites: CHACHA }],
      ['whose server signed with a scheme that is now off', { signatureSchemes: ['ed25519'] }],
      ["whose server's chain has a signature that is now off", { certificateSignatureSchemes: ['ed25519'] }],
      ['that is older than the server allowed', { ...later(DAY + HOUR), sessionLifetimeSeconds: 7 * 86_400 }],
      ['that is older than the client now allows', { ...later(HOUR), sessionLifetimeSeconds: 60 }],
      ['from the future', later(-HOUR)],
      ['whose chain is no longer trusted', { roots: otherRoots }],
      ['whose chain verifyPeer now refuses', { verifyPeer: () => false }],
      ['whose chain verifyPeer now refuses in a task', { verifyPeer: () => Promise.reject(new Error('unpinned')) }],
    ])('%s', async (_, changes) => {
      const { isOffered } = await remember();
      expect([await isOffered(), await isOffered(changes)]).toEqual([true, false]);
    });

    it('to another name, even one that the certificate has', async () => {
      expect(await (await remember()).isOffered({}, { serverName: '127.0.0.1' })).toBe(false);
    });

    it('whose chain has expired or been revoked', async () => {
      const shortLived = authority.issue('server', { lifetime: HOUR });
      const { isOffered } = await remember({ server: { credentials: [shortLived] } });
      const entries = [{ serialNumber: shortLived.chain[0].serialNumber, revocationDate: new Date(Date.now() - HOUR) }];
      const crls = [
        createCrl({
          issuer: authority.certificate,
          signingKey: authority.key,
          nextUpdate: new Date(Date.now() + DAY),
          entries,
        }),
      ];
      expect([await isOffered(later(HOUR / 2)), await isOffered(later(2 * HOUR)), await isOffered({ crls })]).toEqual([
        true,
        false,
        false,
      ]);
    });

    it('in which it signed with a scheme that is now off, or with a certificate that it no longer has', async () => {
      const { isOffered } = await remember({ ...mutual, client: { credentials: [edwards] } });
      expect(await isOffered()).toBe(true);
      expect(await isOffered({ signatureSchemes: ['ecdsa_secp256r1_sha256'] })).toBe(false);
      expect(await isOffered({ credentials: [clientCredential] })).toBe(false);
    });

    it('that a more lenient client accepted', async () => {
      const { isOffered } = await remember({ client: { roots: otherRoots, allowUntrustedPeer: true } });
      expect([await isOffered(), await isOffered({ allowUntrustedPeer: false })]).toEqual([true, false]);
    });

    it('of another format version', async () => {
      const { session, isOffered } = await remember();
      expect(Buffer.from(session.subarray(0, 5)).toString('latin1')).toBe('ACTS\x01');
      expect(await isOffered({}, { session: session.with(4, 2) })).toBe(false);
    });
  });

  describe('a server falls back to a full handshake', () => {
    const both = { credentials: [serverCredential, edwards] };
    const ED25519 = 0x0807;

    it.each([
      [
        'for a version that is now off',
        { client: { versions: VERSIONS }, server: { versions: VERSIONS.filter((each) => each !== version) } },
      ],
      ['for a suite that is now off', { server: { cipherSuites: CHACHA } }],
      ['for a suite of another hash', { server: { cipherSuites: AES_256 } }],
      ['for another server name', { edit: { serverName: '127.0.0.1' }, options: { serverName: '127.0.0.1' } }],
      ['where a client certificate is now required', mutual],
      ['if it signed with a scheme that is now off', { server: { ...both, signatureSchemes: ['ed25519'] } }],
      [
        'if it signed with a scheme that is not in signature_algorithms',
        { client: { signatureSchemes: ['ed25519'] }, server: both, edit: { peerScheme: ED25519 } },
      ],
      [
        'for a ticket that is older than it was issued for',
        { server: { ...later(DAY + HOUR), sessionLifetimeSeconds: 7 * 86_400 } },
      ],
      ['for a ticket that is older than it now allows', { server: { ...later(HOUR), sessionLifetimeSeconds: 60 } }],
      ['for a ticket under another key', { server: { ticketKeys: new TicketKeys() } }],
      ['when tickets are off', { server: { ticketKeys: false } }],
    ])('%s', async (_, changes) => {
      const { retry } = await remember();
      expect([kindOf(await retry()), kindOf(await retry(changes))]).toEqual(['resumed', 'full']);
    });

    it('for a suite that the client no longer offers', async () => {
      const { retry } = await remember();
      const suite = decodeSession((await remember({ client: { cipherSuites: CHACHA } })).session, 'client')!.suite;
      expect(kindOf(await retry({ client: { cipherSuites: CHACHA }, edit: { suite } }))).toBe('full');
    });

    it('if its chain has a signature that is not in signature_algorithms_cert', async () => {
      const stronger = authority.issue('stronger', { hash: 'SHA-384' });
      const { retry } = await remember({ server: { credentials: [serverCredential, stronger] } });
      const changes = {
        client: { certificateSignatureSchemes: ['ecdsa_secp384r1_sha384'] },
        edit: { peerChain: [stronger.chain[0].der] },
      };
      expect(kindOf(await retry(changes))).toBe('full');
    });

    it('for a damaged ticket', async () => {
      const { retry, session } = await remember();
      const { ticket } = decodeSession(session, 'client')!;
      for (const at of [0, 1, 20, 40, ticket.length - 1])
        expect(kindOf(await retry({ edit: { ticket: ticket.with(at, ticket[at] ^ 1) } }))).toBe('full');
    });

    it.each([
      ['signed with a scheme that is now off', { signatureSchemes: ['ecdsa_secp256r1_sha256'] }],
      ['has a chain with a signature that is now off', { certificateSignatureSchemes: ['ecdsa_secp256r1_sha256'] }],
      ['is no longer trusted', { roots }],
      ['has expired', later(2 * HOUR)],
      [
        'is now refused by verifyPeer',
        { verifyPeer: async ({ certificates }) => certificates[0].subject.get('CN') !== 'old' },
      ],
      ['is no longer asked for', { clientAuth: 'none' }],
    ])('if the client of the session %s', async (_, server) => {
      const issuer = new Authority('Old', 'Ed25519');
      const old = issuer.issue('old', { type: 'Ed25519', lifetime: HOUR });
      const { retry } = await remember({
        client: { credentials: [old] },
        server: { clientAuth: 'require', roots: [...roots, ...issuer.roots] },
      });
      const client = { selectCredential: () => clientCredential };
      const pair = await retry({ client, server });
      expect([kindOf(await retry({ client })), kindOf(pair)]).toEqual(['resumed', 'full']);
      expect(pair.server.session.peerCertificates[0]?.subject.get('CN')).not.toBe('old');
    });
  });

  it('a client that has the ticket but not its secret gets nowhere', async () => {
    const { retry, session } = await remember();
    const pair = await retry({ edit: { secret: randomBytes(decodeSession(session, 'client')!.secret.length) } });
    expect(pair.errors.server).toBe(
      version === 'TLSv1.3' ? 'TlsProtocolError decrypt_error' : 'TlsAlertError bad_record_mac',
    );
    expect(pair.server.session).toBeUndefined();
  });

  it('servers that share secrets resume each other, through two rotations', async () => {
    const secret = randomBytes(32);
    const { retry } = await remember({ server: { ticketKeys: [secret] } });
    const ticketKeys = new TicketKeys([secret]);
    const kinds = [];
    for (let rotations = 0; rotations < 4; rotations++) {
      kinds.push(kindOf(await retry({ server: { ticketKeys } })));
      ticketKeys.rotate(randomBytes(32));
    }
    expect(kinds).toEqual(['resumed', 'resumed', 'resumed', 'full']);
    expect(kindOf(await retry({ server: { ticketKeys: [randomBytes(32), secret] } }))).toBe('resumed');
  });
});

describe('in TLS 1.3 alone', () => {
  it.each([
    ['', undefined],
    [', even while verifyPeer takes its time', async () => true],
  ])('a ticket is offered once%s', async (_, verifyPeer) => {
    const [client, server] = [clientContext({ verifyPeer }), serverContext()];
    await handshake(client, server);
    const [first, second] = [link(client, server), link(client, server)];
    expect([(await first.settle()).server.session.resumed, (await second.settle()).server.session.resumed]).toEqual([
      true,
      false,
    ]);
  });

  it('a session is resumed through a retry', async () => {
    const contexts = [clientContext(), serverContext({ groups: ['P-256'] })];
    await handshake(...contexts);
    const { client } = await handshake(...contexts);
    expect([client.session.resumed, client.sends.length]).toEqual([true, 3]);
  });

  it('a client that drops its ticket at a retry changes no other extension', async () => {
    let session;
    await handshake({}, {}, { onSession: (bytes) => (session = bytes) });
    const server = { groups: ['P-256'], cipherSuites: AES_256 };
    const { client } = await handshake({ sessionCache: false }, server, { session });
    const [first, second] = client.sends
      .slice(0, 2)
      .map((flight) => clientHello.decode(recordsOf(flight).at(-1).subarray(5)).extensions.types);
    expect([...second, extension.offeredPsks.type]).toEqual(first);
  });

  it("a server does not resume if the client's own word for the ticket's age is over the lifetime", async () => {
    let bytes;
    const server = serverContext();
    await handshake({}, server, { onSession: (session) => (bytes = session) });
    const state = decodeSession(bytes, 'client')!;
    const session = encodeSession({ ...state, ageOffset: (state.ageOffset + 2 * DAY) % 2 ** 32 });
    expect((await handshake({}, server, { session })).server.session.resumed).toBe(false);
  });

  it('resuming never stretches one authentication beyond a week', async () => {
    let days = 0;
    const settings = { clock: () => Date.now() + days * DAY };
    const contexts = [clientContext(settings), serverContext(settings)];
    const fullAt = [];
    for (; days < 9; days += 0.75) {
      if (!(await handshake(...contexts)).server.session.resumed) fullAt.push(days);
    }
    expect(fullAt).toEqual([0, 7.5]);
  });
});

describe('in TLS 1.2 alone', () => {
  it('a ticket of TLS 1.3 is not resumed, although the server has both versions and its suite is offered', async () => {
    let session;
    const server = { ticketKeys: new TicketKeys() };
    await handshake({}, server, { onSession: (bytes) => (session = decodeSession(bytes, 'client')) });
    const script = rewrite(clientHello, (hello) => {
      hello.extensions.set(extension.sessionTicket, session.ticket);
      return { sessionId: randomBytes(32), cipherSuites: [session.suite.code, ...hello.cipherSuites] };
    });
    const pair = await stage({ victim: 'server', client: { versions: ['TLSv1.2'] }, server }, script).link.settle();
    expect(pair.server.session).toMatchObject({ version: 'TLSv1.2', resumed: false });
  });

  it('a session is resumed by its ID, until its connection fails', async () => {
    const caches = [new SessionCache(), new SessionCache()];
    const contexts = [
      clientContext({ versions: ['TLSv1.2'], sessionCache: caches[0] }),
      serverContext({ ticketKeys: false, sessionCache: caches[1] }),
    ];
    await handshake(...contexts);
    const pair = await handshake(...contexts);
    expect([pair.server.session.resumed, ...caches.map(({ size }) => size)]).toEqual([true, 1, 1]);
    pair.server.accept(pair.client.wrap('damaged').fill(0, 20));
    await pair.settle();
    expect(caches.map(({ size }) => size)).toEqual([0, 0]);
  });
});

describe('SessionCache', () => {
  it('forgets the least recently used session beyond its count', () => {
    const cache = new SessionCache({ maxSessions: 2 });
    cache.set('a', Uint8Array.of(1));
    cache.set('b', Uint8Array.of(2));
    cache.get('a');
    cache.set('c', Uint8Array.of(3));
    expect(['a', 'b', 'c'].map((key) => cache.get(key)?.[0])).toEqual([1, undefined, 3]);
  });

  it('keeps to its bytes, and to 1,024 sessions by default', () => {
    const [small, standard] = [new SessionCache({ maxBytes: 1000 }), new SessionCache()];
    for (let key = 0; key < 2000; key++)
      [small, standard].forEach((cache) => cache.set(String(key), new Uint8Array(300)));
    expect([small.size, standard.size]).toEqual([3, 1024]);
  });
});

describe('TicketKeys', () => {
  const state = Uint8Array.of(1, 2, 3);
  const nameOf = (ticket: Uint8Array) => String(ticket.subarray(1, 9));

  it('takes a new key every 12 hours, and forgets each after 36', () => {
    const keys = new TicketKeys();
    const first = keys.seal(state, 0);
    expect([11, 12].map((hours) => nameOf(keys.seal(state, hours * HOUR)) === nameOf(first))).toEqual([true, false]);
    expect([keys.open(first, 35 * HOUR), keys.open(first, 36 * HOUR)]).toEqual([state, undefined]);
  });

  it('leaves secrets that it was given alone', () => {
    const keys = new TicketKeys([randomBytes(32)]);
    expect(keys.open(keys.seal(state, 0), 30 * DAY)).toEqual(state);
  });

  it('writes the documented format, which node:crypto can open', () => {
    const secret = randomBytes(48);
    const ticket = new TicketKeys([secret]).seal(state, 0);
    const derive = (info, length) => new Uint8Array(hkdfSync('sha256', secret, 'anycurve ticket', info, length));
    const header = ticket.subarray(0, 33);
    expect(header.subarray(0, 9)).toEqual(Uint8Array.of(1, ...derive('name', 8)));
    const decipher = createDecipheriv('aes-256-gcm', derive(header, 32), new Uint8Array(12))
      .setAAD(header)
      .setAuthTag(ticket.subarray(-16));
    expect([...decipher.update(ticket.subarray(33, -16)), ...decipher.final()]).toEqual([...state]);
  });
});
