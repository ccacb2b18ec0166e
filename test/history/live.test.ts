import { fakeVictoria } from './fake-victoria.js';
import { liveHistory } from './live.js';

liveHistory(fakeVictoria);
