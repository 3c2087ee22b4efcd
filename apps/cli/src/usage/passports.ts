import type { Command } from 'commander';
import { addExamples, addReading, isoTime, type Lazy, list, repeated } from './options.ts';
import { declareRead, READ_EXAMPLE } from './passport-read.ts';

const VERIFY = 'passport verify saved/ --master-list DE.ml --master-list-ca csca-germany.cer';

/** Declares the commands for e-passports. */
export function addPassportCommands(program: Command, lazy: Lazy): void {
  const passport = program.command('passport').description('read and verify e-passports');
  addExamples(passport, [READ_EXAMPLE, VERIFY]);
  addReading(addCscas(declareRead(passport).optionsGroup('Options to verify it at once:'))).action(
    lazy(() => import('../commands/passport-read.ts')),
  );
  addReading(verify(passport)).action(lazy(() => import('../commands/passport-verify.ts')));
}

function addCscas(command: Command): Command {
  return command
    .option('--master-list <FILE>', "a CSCA master list, or an LDIF file of ICAO's directory", repeated)
    .option('--master-list-ca <FILE>', "the CSCA of the list's signer; without it, the list is your choice", repeated)
    .option('--ca <FILE>', 'CSCA certificates to trust; a master list counts as --master-list', repeated)
    .option('--intermediates <FILE>', "link certificates, or a signer's that EF.SOD lacks", repeated)
    .option('--crl <FILE>', "CRLs; the signer's country then needs a current one", repeated)
    .option('--at <ISO-TIME>', 'the moment at which the signer must be valid; by default now', isoTime);
}

function verify(passport: Command): Command {
  const command = passport
    .command('verify')
    .description("check that a passport's files were signed by its state")
    .argument('<FILE|DIR...>', 'EF.SOD and any other files of the chip, under any names');
  addCscas(command)
    .option('--require <CHECKS>', 'checks that must be made, such as DG1,DG2', list)
    .option('--json', 'write JSON');
  return addExamples(
    command,
    [VERIFY, 'passport verify EF.SOD DG1 DG2 --ca csca.cer --at 2020-06-01'],
    'Files show whether the data is authentic. They cannot tell a chip from its copy.',
  );
}
