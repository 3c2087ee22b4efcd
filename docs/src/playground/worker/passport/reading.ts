// Reads a simulated chip, and groups what went over the air by what it was for.
import { type DocumentReading, EmrtdError, readDocument, type ReadProgress, TrustStore } from '@anycurve/emrtd';
import {
  createSpecimen,
  SimulatedChip,
  type SimulatedChipOptions,
  type SpecimenOptions,
} from '@anycurve/emrtd/simulator';
import type { ChipScenario, Exchange, ReadingStep, Stage } from '../../protocol.ts';
import { count } from '../../wording.ts';
import { hex } from '../facts.ts';
import { judge } from './verdict.ts';

/** The instructions of ISO/IEC 7816-4 that a reader uses. The first two serve files, and the others protocols. */
const INSTRUCTIONS: Record<number, string | undefined> = {
  0xa4: 'SELECT',
  0xb0: 'READ BINARY',
  0x22: 'MANAGE SECURITY ENVIRONMENT',
  0x82: 'EXTERNAL AUTHENTICATE',
  0x84: 'GET CHALLENGE',
  0x86: 'GENERAL AUTHENTICATE',
  0x88: 'INTERNAL AUTHENTICATE',
};
const FOR_FILES = ['SELECT', 'READ BINARY'];
/** The bits of a command's class that mark secure messaging. */
const PROTECTED = 0x0c;

const STAGES: Record<string, readonly [title: string, summary: string] | undefined> = {
  PACE: ['PACE', 'Both sides show that they know the MRZ, without sending it, and agree on session keys.'],
  BAC: ['Basic access control', 'The older way in: its keys come straight from the MRZ.'],
  'chip-authentication': [
    'Chip authentication',
    'New session keys, which only the holder of the key in DG14 can derive.',
  ],
  'active-authentication': ['Active authentication', 'The chip signs a fresh challenge with the key of DG15.'],
  'EF.CardAccess': ['EF.CardAccess', 'Anyone may read which variants of PACE the chip offers.'],
  'EF.CardSecurity': ['EF.CardSecurity', 'The signed key that the chip has just used within PACE.'],
  'EF.COM': ['EF.COM', 'A list of the data groups, which nobody has signed.'],
  'EF.SOD': ['EF.SOD', 'The hash of each data group, signed by the state.'],
  DG1: ['DG1', 'The machine-readable zone.'],
  DG2: ['DG2', 'The portrait.'],
  DG14: ['DG14', "The chip's protocols, and its public key for chip authentication."],
  DG15: ['DG15', "The chip's public key for active authentication."],
};

const SPECIMENS: Partial<Record<ChipScenario, SpecimenOptions>> = {
  mapped: { access: 'PACE-CAM', activeAuthentication: false, chipAuthentication: false },
  old: { access: 'BAC', activeAuthentication: 'RSA-2048', chipAuthentication: false },
  hiding: { access: 'BAC' },
};

/** The second line of another holder's passport. */
const OTHER_MRZ = 'C11T002JM4D<<9608122F2310314<<<<<<<<<<<<<<<4';
/** A letter of the surname in DG1. */
const IN_THE_NAME = 10;

function chipFor(scenario: ChipScenario, { files, keys }: ReturnType<typeof createSpecimen>): SimulatedChipOptions {
  if (scenario === 'copy') return { files };
  if (scenario === 'hiding') return { files: { ...files, DG14: undefined, DG15: undefined } };
  if (scenario === 'forged') return { files: { ...files, DG1: files.DG1.with(IN_THE_NAME, 0x41) }, ...keys };
  return { files, ...keys };
}

/** Notes each exchange under its stage. A protocol is announced before it runs, and a file after each piece of it. */
class Recorder {
  readonly stages: Stage[] = [];
  #waiting: Exchange[] = [];

  exchanged(command: Uint8Array, response: Uint8Array): void {
    const name = INSTRUCTIONS[command[1]] ?? 'A command';
    const encrypted = (command[0] & PROTECTED) !== 0;
    const list = FOR_FILES.includes(name) ? this.#waiting : this.stages.at(-1)?.exchanges;
    list?.push({ name, encrypted, command: hex(command), response: hex(response) });
  }

  progressed(progress: ReadProgress): void {
    const name = progress.step === 'file' ? progress.file : progress.step;
    const [title, summary] = STAGES[name] ?? [name, ''];
    if (this.stages.at(-1)?.title !== title) this.stages.push({ title, summary, exchanges: [] });
    this.flush();
  }

  flush(): void {
    this.stages.at(-1)?.exchanges.push(...this.#waiting);
    this.#waiting = [];
  }
}

/** Gives the stages of a read, and then the verdict or the reason why the read ended. */
export async function* readChip(scenario: ChipScenario): AsyncGenerator<ReadingStep, void> {
  const specimen = createSpecimen(SPECIMENS[scenario]);
  const chip = new SimulatedChip(chipFor(scenario, specimen));
  const recorder = new Recorder();
  const transmit = (command: Uint8Array): Uint8Array => {
    const response = chip.respond(command);
    recorder.exchanged(command, response);
    return response;
  };
  const mrz = scenario === 'wrong-mrz' ? OTHER_MRZ : specimen.mrz;
  const reading: DocumentReading | EmrtdError = await readDocument(transmit, {
    mrz,
    onProgress: (progress) => recorder.progressed(progress),
  }).catch((error: unknown) => (error instanceof EmrtdError ? error : Promise.reject(error)));
  recorder.flush();
  for (const stage of recorder.stages) yield { stage };
  if (reading instanceof EmrtdError) {
    yield {
      result: { answers: [{ tone: 'bad', label: 'Read', text: `The read ended: ${reading.message}.` }], findings: [] },
    };
    return;
  }
  const result = judge(reading, { trust: new TrustStore(scenario === 'stranger' ? [] : [specimen.issuer.csca]) });
  const text = `Opened by ${reading.access.protocol}, and read in ${count(reading.exchanges, 'exchange')}`;
  yield { result: { ...result, findings: [{ tone: 'good', label: 'Read', text }, ...result.findings] } };
}
