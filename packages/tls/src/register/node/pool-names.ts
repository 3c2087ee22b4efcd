// An https.Agent shares connections and sessions among requests whose options give the same name. Node builds that name
// from the text of the options that it knows. It would confuse two keys that are objects, and overlook our own options.
import https from 'node:https';
import { isBytes } from '@anycurve/internal/arguments';
import { OWN_OPTIONS } from '../../node/compat/options.ts';

/** Node's name holds these already, as long as they are text or bytes. */
const FILE_OPTIONS = ['key', 'cert', 'pfx', 'ca', 'crl'];
/** Node's name leaves these out, though they decide whom we trust and who we are. */
const UNNAMED_OPTIONS = [...OWN_OPTIONS, 'secureContext', 'allowPartialTrustChain'];

type Options = Record<string, unknown>;

const serials = new WeakMap<object, number>();
let lastSerial = 0;

/** Extends `getName` of every agent, old or new. A request with only files' contents keeps the name that it had. */
export function extendPoolNames(): void {
  const agents = https.Agent.prototype;
  const nodeName = agents.getName;
  agents.getName = function getName(options = {}): string {
    return nodeName.call(this, options) + suffixFor(options as Options);
  };
}

function suffixFor(options: Options): string {
  const files = FILE_OPTIONS.filter((name) => [options[name]].flat().some((each) => isObject(each) && !isBytes(each)));
  const unnamed = UNNAMED_OPTIONS.filter((name) => options[name] !== undefined);
  return [...files, ...unnamed].map((name) => `:${name}=${JSON.stringify(marksOf(options[name]))}`).join('');
}

/** Tells objects apart by identity, but looks into the arrays and wrappers that programs make anew for each request. */
function marksOf(value: unknown): unknown[] {
  return [value].flat().map((each) => {
    const { pem, buf } = Object(each) as Options;
    const contents = pem ?? buf ?? each;
    return isObject(contents) ? serialOf(contents) : String(contents);
  });
}

function serialOf(value: object): number {
  if (!serials.has(value)) serials.set(value, ++lastSerial);
  return serials.get(value) as number;
}

function isObject(value: unknown): value is object {
  return Object(value) === value;
}
