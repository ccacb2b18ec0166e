import { fakeVictoria } from './fake-victoria.js';
import { roundTrip } from './round-trip.js';

roundTrip(fakeVictoria, 8);
