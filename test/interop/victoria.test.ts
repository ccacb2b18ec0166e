import { afterAll, beforeAll, describe } from 'vitest';
import { liveHistory } from '../history/live.js';
import { roundTrip } from '../history/round-trip.js';
import { hasPeer } from './peers.js';
import { startVictoria } from './victoria.js';

describe.runIf(hasPeer('victoria'))('VictoriaMetrics', () => {
  let victoria;
  beforeAll(async () => {
    victoria = await startVictoria();
  });
  afterAll(() => victoria?.stop());

  roundTrip(async () => victoria, 60);
  liveHistory(async () => ({ ...victoria, goAway: victoria.stopServer, comeBack: victoria.startServer }));
});
