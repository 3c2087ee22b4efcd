import { spawn } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { run } from '../commands.ts';
import type { Fixture } from './smoke/fixture.ts';

const MESSAGE = 'Signed on one side and verified on the other';

/** A curve that has no name: the image of prime239v3 under (x, y) → (4x, 8y). */
const CUSTOM_PARAMETERS = `-----BEGIN EC PARAMETERS-----
MIHSAgEBMCkGByqGSM49AQECHn///////////////3///////4AAAAAAAH//////
/zBABB5///////////////9///////+AAAAAAAB//////88EHlXBfoqMGZUsfTLA
/qnUKMMJSUC1JiHF7W6FattPkgQ9BB2iujhi7ks/PAFyU+qLG2UhUMOZgu/hUUcl
QX+lazA/NEx5yGA14OqpXekTedt+f6RbdAwkzPjHH2tnmQIef///////////////
f///l13rQbOmBXw8QyFGUmVRAgEB
-----END EC PARAMETERS-----
`;
const CUSTOM_CURVE = '-paramfile custom.params';

/** Each kind of key: our name for its signatures, and the arguments of `openssl genpkey`. */
const KEYS = {
  custom: { algorithm: 'SHA256withECDSA', generate: CUSTOM_CURVE },
  p256: { algorithm: 'SHA256withECDSA', generate: '-algorithm EC -pkeyopt ec_paramgen_curve:P-256' },
  brainpool: { algorithm: 'SHA256withECDSA', generate: '-algorithm EC -pkeyopt ec_paramgen_curve:brainpoolP384r1' },
  ed25519: { algorithm: 'Ed25519', generate: '-algorithm ED25519' },
  ed448: { algorithm: 'Ed448', generate: '-algorithm ED448' },
  rsa: { algorithm: 'SHA256withRSA', generate: '-algorithm RSA' },
};

/** A server on loopback. */
export interface Listener {
  port: number;
  close(): void;
}

/** The other side of the smoke suite: it makes the inputs, verifies the signatures and serves TLS. */
export class OpenSsl {
  readonly #folder: string;

  constructor(folder: string) {
    this.#folder = folder;
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'message'), MESSAGE);
    writeFileSync(join(folder, 'custom.params'), CUSTOM_PARAMETERS);
  }

  /** Makes new keys, signatures and certificates. The other methods need them. */
  async makeFixture(): Promise<Omit<Fixture, 'ports'>> {
    const signatures = [];
    for (const [name, { algorithm, generate }] of Object.entries(KEYS)) {
      const key = await this.#make(`${name}.key`, `genpkey ${generate}`);
      const signature = await this.#make(`${name}.sig`, `pkeyutl -sign -rawin -inkey ${name}.key -in message`, 'hex');
      signatures.push({ name, algorithm, key, signature });
    }
    const [agreement, chain] = [await this.#makeAgreement(), await this.#makeChain()];
    return { message: MESSAGE, signatures, agreement, chain, messages: await this.#makeMessages() };
  }

  /** Rejects unless there is a good signature of the message by each key. */
  async verify(signatures: Record<string, string>): Promise<void> {
    for (const name of Object.keys(KEYS)) {
      writeFileSync(join(this.#folder, 'ours.sig'), Buffer.from(signatures[name] ?? '', 'hex'));
      await this.#run(`pkeyutl -verify -rawin -inkey ${name}.key -in message -sigfile ours.sig`);
    }
  }

  /** Starts `s_server`, which answers a request with a page about the connection. */
  async serve(): Promise<Listener> {
    const args = 's_server -accept 127.0.0.1:0 -www -key p256.key -cert leaf.pem -cert_chain intermediate.pem';
    const server = spawn('openssl', args.split(' '), { cwd: this.#folder, stdio: ['ignore', 'pipe', 'ignore'] });
    process.on('exit', () => server.kill());
    for await (const line of createInterface(server.stdout)) {
      const port = /^ACCEPT .*:(\d+)$/.exec(line)?.[1];
      if (port) return { port: Number(port), close: () => void server.kill() };
    }
    throw new Error('openssl s_server did not start');
  }

  async #makeAgreement(): Promise<Fixture['agreement']> {
    const key = await this.#make('own.key', `genpkey ${CUSTOM_CURVE}`);
    const peer = await this.#make('peer.pub', 'pkey -in custom.key -pubout');
    return { key, peer, secret: await this.#make('secret', 'pkeyutl -derive -inkey own.key -peerkey peer.pub', 'hex') };
  }

  async #makeChain(): Promise<Fixture['chain']> {
    const issue = (name: string, rest: string): Promise<string> =>
      this.#make(`${name}.pem`, `req -x509 -config /dev/null -days 2 -subj /CN=${name} ${rest}`);
    const ca = '-addext basicConstraints=critical,CA:true -addext keyUsage=keyCertSign';
    const host = '-addext subjectAltName=DNS:localhost';
    return {
      root: await issue('root', `-key rsa.key ${ca}`),
      intermediate: await issue('intermediate', `-key brainpool.key -CA root.pem -CAkey rsa.key ${ca}`),
      leaf: await issue('leaf', `-key p256.key -CA intermediate.pem -CAkey brainpool.key ${host}`),
      key: readFileSync(join(this.#folder, 'p256.key'), 'utf8'),
    };
  }

  async #makeMessages(): Promise<Fixture['messages']> {
    const cms = 'cms -binary -in message -outform PEM';
    return {
      signed: await this.#make('signed.pem', `${cms} -sign -nodetach -signer leaf.pem -inkey p256.key`),
      encrypted: await this.#make('encrypted.pem', `${cms} -encrypt -aes-256-gcm -recip leaf.pem`),
    };
  }

  async #make(file: string, command: string, encoding: BufferEncoding = 'utf8'): Promise<string> {
    await this.#run(`${command} -out ${file}`);
    return readFileSync(join(this.#folder, file), encoding);
  }

  #run(command: string): Promise<string> {
    return run('openssl', command.split(' '), { cwd: this.#folder });
  }
}
