import type { Command } from 'commander';
import { addExamples, addReading, isoTime, type Lazy, list, repeated } from './options.ts';

const VERIFY = 'passport verify saved/ --master-list DE.ml --master-list-ca csca-germany.cer';

/** Declares the commands for e-passports. */
export function addPassportCommands(program: Command, lazy: Lazy): void {
  const passport = program.command('passport').description('read and verify e-passports');
  addExamples(passport, [VERIFY]);
  addReading(verify(passport)).action(lazy(() => import('../commands/passport-verify.ts')));
}

function verify(passport: Command): Command {
  const command = passport
    .command('verify')
    .description("check that a passport's files were signed by its state")
    .argument('<FILE|DIR...>', 'EF.SOD and any other files of the chip, under any names')
    .option('--master-list <FILE>', "a CSCA master list, or an LDIF file of ICAO's directory", repeated)
    .option('--master-list-ca <FILE>', "the CSCA of the list's signer; without it, the list is your choice", repeated)
    .option('--ca <FILE>', 'CSCA certificates to trust', repeated)
    .option('--intermediates <FILE>', "link certificates, or a signer's that EF.SOD lacks", repeated)
    .option('--crl <FILE>', "CRLs; the signer's country then needs a current one", repeated)
    .option('--require <CHECKS>', 'checks that must be made, such as DG1,DG2', list)
    .option('--at <ISO-TIME>', 'the moment at which the signer must be valid; by default now', isoTime)
    .option('--json', 'write JSON');
  return addExamples(
    command,
    [VERIFY, 'passport verify EF.SOD DG1 DG2 --ca csca.cer --at 2020-06-01'],
    'Files show whether the data is authentic. They cannot tell a chip from its copy.',
  );
}
