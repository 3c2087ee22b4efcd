// A whole run of PACE, beside the scalar multiplications that it cannot do without.
import { ECParameterSpec, SecretScalar } from '@anycurve/curves';
import { PaceChip, PacePassword, PaceTerminal } from '@anycurve/spi/pace';
import { figure, target } from '../../report.ts';
import { many, MANY_ROUNDS, race } from '../race.ts';

const WARM_UP_RUNS = 2000;

const options = {
  protocol: 'id-PACE-ECDH-GM-AES-CBC-CMAC-128',
  parameterId: 13,
  password: PacePassword.fromCan('123456'),
};
const curve = ECParameterSpec.named('brainpoolP256r1');
const scalar = many(() => SecretScalar.random(curve).toBytes());
const point = many(() => SecretScalar.random(curve).publicPoint());
const contenders = {
  whole() {
    const [terminal, chip] = [new PaceTerminal(options), new PaceChip(options)];
    let command: Uint8Array | undefined = terminal.start();
    while (command) command = terminal.next(chip.respond(command));
    return [terminal.getSession(), chip.getSession()];
  },
  // Each side multiplies the base point twice, and other points three times.
  multiplications(call: number) {
    for (let index = 0; index < 4; index++) SecretScalar.fromBytes(curve, scalar(call + index)).publicPoint();
    for (let index = 0; index < 6; index++) point(call + index).multiply(SecretScalar.fromBytes(curve, scalar(call)));
  },
};
// Most of a run's functions are called once or twice in it, so the engine is slow to optimise them.
const early = await race(contenders);
for (let run = 0; run < WARM_UP_RUNS; run++) contenders.whole();
const { whole, multiplications } = await race(contenders, MANY_ROUNDS);
console.log(
  `PACE on brainpoolP256r1, both sides: ${figure(whole)} µs, of which ${figure(multiplications)} µs multiply ` +
    `(in the first few hundred runs: ${figure(early.whole)} µs and ${figure(early.multiplications)} µs)`,
);
target('a PACE run, once optimised, over its scalar multiplications', whole / multiplications, { atMost: 1.5 });
