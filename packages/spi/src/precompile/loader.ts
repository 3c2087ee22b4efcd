// The files that a precompiling writes. They stay with users, who may upgrade Anycurve and forget them.
import { concat, utf8 } from '@anycurve/internal/bytes';
import { SETTINGS_KEY, unsigned } from '@anycurve/internal/wasm';

const SECTION = 'anycurve.source';

const leb128 = (value: number): Uint8Array => Uint8Array.from(unsigned(value), (byte) => byte.charCodeAt(0));

/**
 * Adds a custom section (WebAssembly Core Specification 2.0, §5.5.3) that holds the module's own bytes. A compiled
 * module shows nothing of its code, but it does show this. So it can be compared, byte for byte, with what the running
 * version of Anycurve generates, and a stale or misplaced file is never run.
 */
export function withOwnSource(module: Uint8Array): Uint8Array<ArrayBuffer> {
  const contents = concat([leb128(SECTION.length), utf8(SECTION), module]);
  return concat([module, Uint8Array.of(0), leb128(contents.length), contents]);
}

/** The text of `index.js`. Each import is spelt out, so that bundlers find the files. */
export function loaderFor(names: readonly string[]): string {
  const loads = names.map((name) => `  load(() => import('./${name}'), '${name}'),`);
  return `// Written by "anycurve precompile". Import it before the first use of Anycurve, and write it again after an upgrade.
const modules = await Promise.all([
${loads.join('\n')}
]);

// Workers can neither read nor compile a file, but they import it as a compiled module.
async function load(importModule, name) {
  try {
    const url = new URL(name, import.meta.url);
    if (url.protocol !== 'file:') return await WebAssembly.compileStreaming(fetch(url));
    return await WebAssembly.compile(globalThis.process.getBuiltinModule('fs').readFileSync(url));
  } catch (error) {
    const imported = await importModule().catch(() => undefined);
    if (imported?.default instanceof WebAssembly.Module) return imported.default;
    throw error;
  }
}

// A module is used only if it was made from the very bytes that Anycurve would compile now.
function isMadeFrom(module, bytes) {
  const source = new Uint8Array(WebAssembly.Module.customSections(module, '${SECTION}')[0]);
  return source.length === bytes.length && source.every((byte, index) => byte === bytes[index]);
}

const key = Symbol.for('${SETTINGS_KEY}');
const earlier = globalThis[key];
const find = (bytes) => modules.find((module) => isMadeFrom(module, bytes)) ?? earlier?.find?.(bytes);
globalThis[key] = { ...earlier, find };
`;
}
