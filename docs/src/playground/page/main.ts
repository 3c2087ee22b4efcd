import { setUpExplain } from './explain.ts';
import { setUpHandshake } from './handshake.ts';
import { setUpRace } from './race.ts';
import { setUpTabs } from './tabs.ts';

setUpTabs();
setUpExplain();
setUpHandshake();
setUpRace();
