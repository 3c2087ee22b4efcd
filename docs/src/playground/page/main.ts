import { setUpExplain } from './explain.ts';
import { setUpHandshake } from './handshake.ts';
import { setUpPassportFiles } from './passport-files.ts';
import { setUpPassportReading } from './passport-reading.ts';
import { setUpRace } from './race.ts';
import { setUpTabs } from './tabs.ts';

setUpTabs();
setUpExplain();
setUpHandshake();
setUpPassportFiles();
setUpPassportReading();
setUpRace();
