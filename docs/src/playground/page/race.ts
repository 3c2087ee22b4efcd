import type { Lap } from '../protocol.ts';
import { drawFailure } from './cards.ts';
import { byId, element, fill } from './dom.ts';
import { oneAtATime, runJob } from './job.ts';

const form = byId<HTMLFormElement>('race-form');
const curve = byId<HTMLSelectElement>('curve');
const status = byId('race-status');
const laps = byId('laps');
const supersede = oneAtATime();

/** Wires up the panel that races the two libraries. Results pile up, newest first, so that curves can be compared. */
export function setUpRace(): void {
  form.onsubmit = (event) => {
    event.preventDefault();
    void race();
  };
  form.onreset = () => {
    supersede();
    fill(laps);
    fill(status);
  };
}

async function race(): Promise<void> {
  const name = curve.selectedOptions[0].text;
  const signal = supersede();
  const results = element('div');
  laps.prepend(results);
  fill(status, `Racing on ${name}…`);
  try {
    const run: Lap[] = [];
    for await (const lap of runJob('race', curve.value, signal)) {
      run.push(lap);
      results.append(drawLap(name, lap));
    }
    if (!signal.aborted) fill(status, conclusion(name, run));
  } catch (error) {
    fill(status, drawFailure(error));
  }
}

function conclusion(name: string, run: Lap[]): string {
  const mean = run.reduce((product, { anycurve, noble }) => product * (noble / anycurve), 1) ** (1 / run.length);
  const means = run[0].backend === 'limb' ? 'WebAssembly written for this curve' : 'BigInt, without WebAssembly';
  return `Done. On ${name}, ${standing(mean)}${run.length > 1 ? ' in geometric mean' : ''}. Anycurve ran on ${means}.`;
}

function standing(ratio: number): string {
  const winner = ratio >= 1 ? 'Anycurve' : '@noble/curves';
  return `${winner} is ${Math.max(ratio, 1 / ratio).toFixed(1)} times as fast`;
}

function drawLap(name: string, { operation, anycurve, noble }: Lap): HTMLElement {
  const lane = (kind: string, library: string, microseconds: number): HTMLElement => {
    const bar = element('span.bar');
    bar.style.width = `${(100 * Math.min(anycurve, noble)) / microseconds}%`;
    const rate = (1e6 / microseconds).toLocaleString('en', { maximumSignificantDigits: 3 });
    return element(`p.lap.${kind}`, element('span', library), bar, element('span', `${rate} a second`));
  };
  return element(
    'article.panel',
    element('h3', `${operation} on ${name}: ${standing(noble / anycurve)}`),
    lane('anycurve', 'Anycurve', anycurve),
    lane('noble', '@noble/curves', noble),
  );
}
