// Time and peak memory of encrypting and decrypting 1 GiB, from file to file, each in a process of its own.
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { appendFileSync, createReadStream, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { figure, printTable, target } from '../../report.ts';

const BIN = join(import.meta.dirname, '../../../../apps/cli/bin/anycurve.js');
const MEBIBYTES = 1024;
const MOST_MEGABYTES = 200;

/** Makes a process tell its peak of resident memory, in kibibytes. */
const REPORTER = `data:text/javascript,process.on('exit', () => console.error(process.resourceUsage().maxRSS))`;

const library = (work: string): string[] => [
  '--input-type=module',
  '-e',
  `import { createReadStream, createWriteStream, readFileSync } from 'node:fs';
   import { open } from 'node:fs/promises';
   import { pipeline } from 'node:stream/promises';
   import { decryptStream, encryptStream } from '${import.meta.resolve('@anycurve/cms')}';
   import { readCertificates, readPrivateKey } from '${import.meta.resolve('@anycurve/x509')}';
   ${work}`,
];
const command = (line: string): string[] => [BIN, ...line.split(' ')];

const WAYS: Record<string, { encrypt: string[]; decrypt: string[] }> = {
  'library, GCM': {
    encrypt: library(`const recipients = readCertificates(readFileSync('cert.pem'));
      await pipeline(encryptStream(createReadStream('content'), { recipients }), createWriteStream('message'));`),
    decrypt: library(`const [privateKey, file] = [readPrivateKey(readFileSync('key.pem')), await open('copy', 'w')];
      await decryptStream(createReadStream('message'), { privateKey, onUnverifiedContent: (chunk) => file.writeFile(chunk) });
      await file.close();`),
  },
  'command, GCM': {
    encrypt: command('cms encrypt content --to cert.pem --out message'),
    decrypt: command('cms decrypt message --key key.pem --out copy'),
  },
  'command, CBC': {
    encrypt: command('cms encrypt content --to cert.pem --cbc --out message'),
    decrypt: command('cms decrypt message --key key.pem --out copy'),
  },
};

const cwd = mkdtempSync(join(tmpdir(), 'anycurve-'));

function measure(args: string[]): { seconds: number; megabytes: number } {
  const start = performance.now();
  const { status, stderr } = spawnSync(process.execPath, ['--import', REPORTER, ...args], { cwd, encoding: 'utf8' });
  if (status !== 0) throw new Error(stderr);
  return { seconds: (performance.now() - start) / 1000, megabytes: (1024 * Number(/\d+$/.exec(stderr.trim()))) / 1e6 };
}

async function digestOf(name: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(join(cwd, name), { highWaterMark: 2 ** 20 })) hash.update(chunk);
  return hash.digest('hex');
}

try {
  execFileSync(process.execPath, command('cert create --subject A --out cert.pem --key-out key.pem'), { cwd });
  for (let written = 0; written < MEBIBYTES; written++) appendFileSync(join(cwd, 'content'), randomBytes(2 ** 20));
  const expected = await digestOf('content');
  const results = [];
  for (const [way, { encrypt, decrypt }] of Object.entries(WAYS)) {
    results.push(
      { job: `${way}, encrypting`, ...measure(encrypt) },
      { job: `${way}, decrypting`, ...measure(decrypt) },
    );
    if ((await digestOf('copy')) !== expected) throw new Error(`${way} did not give the content back`);
    for (const name of ['message', 'copy']) rmSync(join(cwd, name));
  }
  printTable(
    ['1 GiB', 'seconds', 'peak MB'],
    results.map(({ job, seconds, megabytes }) => [job, figure(seconds), figure(megabytes)]),
  );
  for (const { job, megabytes } of results) target(`peak MB: ${job}`, megabytes, { atMost: MOST_MEGABYTES });
} finally {
  rmSync(cwd, { recursive: true });
}
