// An ordinary HTTPS client with a certificate. It knows nothing of Anycurve.
import { readFileSync } from 'node:fs';
import { get } from 'node:https';
import { join } from 'node:path';

const [url, folder] = process.argv.slice(2);
const [key, cert, ca] = ['client.key', 'client.pem', 'ca.pem'].map((name) => readFileSync(join(folder, name)));

get(url, { key, cert, ca }, (response) => response.pipe(process.stdout));
