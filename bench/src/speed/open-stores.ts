// The processor time of the whole `anycurve` command on a store with 600,000 iterations, beside OpenSSL's.
import { figure, printTable, target } from '../report.ts';
import { command, runProgram, scratchFolder } from './processes.ts';

const PROTECTIONS = {
  'AES-256, SHA-256': '',
  'AES-256, a MAC with SHA-512': '-macalg sha512',
  'triple DES, SHA-1': '-keypbe PBE-SHA1-3DES -certpbe PBE-SHA1-3DES -macalg sha1',
};

/** Runs a command line, and gives the seconds of processor time that the shell counts for it. */
function processorSeconds(line: string, cwd: string): number {
  const times = runProgram('bash', ['-c', `${line} >/dev/null && times`], cwd).stdout;
  const ofChildren = times
    .trim()
    .split('\n')[1]
    .matchAll(/(\d+)m([\d.,]+)s/g);
  return [...ofChildren].reduce(
    (sum, [, minutes, seconds]) => sum + 60 * Number(minutes) + Number(seconds.replace(',', '.')),
    0,
  );
}

/** Has OpenSSL write each kind of store, and both programs turn it into PEM. The command must be built. */
export function openStores(): void {
  const folder = scratchFolder();
  const time = (line: string): number => processorSeconds(line, folder);
  time('openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=a -keyout a.key -out a.pem');
  const results = Object.entries(PROTECTIONS).map(([name, options]) => {
    time(`openssl pkcs12 -export -inkey a.key -in a.pem -iter 600000 ${options} -passout pass:secret -out a.p12`);
    const words = [process.execPath, ...command('convert a.p12 --password pass:secret --to pem')];
    const ours = time(words.map((word) => `"${word}"`).join(' '));
    return { name, ours, theirs: time('openssl pkcs12 -in a.p12 -passin pass:secret -nodes') };
  });
  const rows = results.map(({ name, ours, theirs }) => [name, figure(ours), figure(theirs)]);
  printTable(['PKCS#12 with 600,000 iterations', 'Anycurve, s', 'OpenSSL, s'], rows);
  for (const { name, ours, theirs } of results) target(`${name}, time over OpenSSL`, ours / theirs, { atMost: 5 });
}
