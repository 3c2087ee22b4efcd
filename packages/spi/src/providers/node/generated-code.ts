// A call into node:crypto costs a few microseconds before OpenSSL does any work, so for a short input the generated code
// of @anycurve/symmetric is faster. But a module takes milliseconds to generate. So a process uses node:crypto until it
// has done enough short jobs to suggest that a module will pay, and a brief one never compiles any.
import { getFips } from 'node:crypto';
import { canCompile, perPlatform } from '@anycurve/internal/wasm';

/**
 * Makes a function that counts jobs, and says whether they should go to generated code by now. They never do in FIPS
 * mode, where the point of OpenSSL is that it is the validated module, nor unless `trial` shows that the platform takes
 * the modules in question: a fallback is slower than OpenSSL, and may not be constant-time.
 */
export function generatedCodeAfter(jobs: number, trial: () => boolean): (count?: number) => boolean {
  let done = 0;
  const isGenerated = perPlatform(() => {
    try {
      return trial();
    } catch (error) {
      if ((error as { code?: string }).code === 'BACKEND_UNAVAILABLE') return false;
      throw error;
    }
  });
  return (count = 1) => (done += count) > jobs && !getFips() && canCompile() && isGenerated();
}
