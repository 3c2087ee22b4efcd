// Time and peak memory of encrypting and decrypting 1 GiB, from file to file, each in a process of its own.
import { createHash, randomBytes } from 'node:crypto';
import { appendFileSync, createReadStream, rmSync } from 'node:fs';
import { join } from 'node:path';
import { figure, printTable, target } from '../../report.ts';
import { command, measureNode, runCommand, scratchFolder } from '../processes.ts';

const MEBIBYTES = 1024;
const MOST_MEGABYTES = 200;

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

const cwd = scratchFolder();

async function digestOf(name: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(join(cwd, name), { highWaterMark: 2 ** 20 })) hash.update(chunk);
  return hash.digest('hex');
}

runCommand('cert create --subject A --out cert.pem --key-out key.pem', cwd);
for (let written = 0; written < MEBIBYTES; written++) appendFileSync(join(cwd, 'content'), randomBytes(2 ** 20));
const expected = await digestOf('content');
const results = [];
for (const [way, { encrypt, decrypt }] of Object.entries(WAYS)) {
  results.push(
    { job: `${way}, encrypting`, ...measureNode(encrypt, cwd) },
    { job: `${way}, decrypting`, ...measureNode(decrypt, cwd) },
  );
  if ((await digestOf('copy')) !== expected) throw new Error(`${way} did not give the content back`);
  for (const name of ['message', 'copy']) rmSync(join(cwd, name));
}
printTable(
  ['1 GiB', 'seconds', 'peak MB'],
  results.map(({ job, seconds, megabytes }) => [job, figure(seconds), figure(megabytes)]),
);
for (const { job, megabytes } of results) target(`peak MB: ${job}`, megabytes, { atMost: MOST_MEGABYTES });
