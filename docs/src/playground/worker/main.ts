// All cryptography runs here, so that a slow password or a race never freezes the page. One worker does one job.
import { messageOf } from '@anycurve/internal/arguments';
import type { Jobs, Reply } from '../protocol.ts';
import { explainAny } from './explain/document.ts';
import { handshake } from './handshake/handshake.ts';
import { checkFiles, specimenFiles } from './passport/files.ts';
import { readChip } from './passport/reading.ts';
import { raceCurve } from './race.ts';
import { sample } from './samples.ts';

type Steps<Step> = Iterator<Step, void> | AsyncIterator<Step, void>;

const JOBS: { [Name in keyof Jobs]: (input: Jobs[Name]['input']) => Steps<Jobs[Name]['step']> } = {
  async *explain(subject) {
    yield await explainAny(subject);
  },
  sample: (name) => [sample(name)].values(),
  handshake,
  passport: (files) => [checkFiles(files)].values(),
  specimen: () => [specimenFiles()].values(),
  reading: readChip,
  race: raceCurve,
};

let steps: Steps<unknown> | undefined;

async function next<Name extends keyof Jobs>(name: Name, input: Jobs[Name]['input']): Promise<Reply<unknown>> {
  try {
    steps ??= JOBS[name](input);
    return await steps.next();
  } catch (error) {
    return { failure: { message: messageOf(error), code: (error as { code?: string }).code } };
  }
}

addEventListener('message', async ({ data }) => postMessage(await next(data.name, data.input)));
