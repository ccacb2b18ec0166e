import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { answersOk, freePorts, serverProcess } from './processes.js';
import { requireProgram } from './programs.js';

/** A single VictoriaMetrics on loopback. `flags` are added to its command line. */
export async function startVictoria(flags = []) {
  const program = requireProgram('victoria');
  const folder = await mkdtemp(join(tmpdir(), 'plumbline-victoria-'));
  const [port] = await freePorts(1);
  const url = `http://127.0.0.1:${port}`;
  const args = [
    `-httpListenAddr=127.0.0.1:${port}`,
    `-storageDataPath=${folder}`,
    // Tests write samples of any date, which the default of one month would drop.
    '-retentionPeriod=100y',
    '-memory.allowedBytes=256MB',
    ...flags,
  ];
  // On SIGTERM it first writes out what it holds in memory.
  const server = serverProcess(program, args, {
    isReady: () => answersOk(`${url}/health`),
    stopSignal: 'SIGTERM',
  });
  await server.start();
  return {
    url,
    /** Makes what was written visible to queries. */
    async flush() {
      if (!(await answersOk(`${url}/internal/force_flush`))) throw new Error('VictoriaMetrics did not flush');
    },
    stopServer: server.stop,
    startServer: server.start,
    async stop() {
      await server.stop();
      await rm(folder, { recursive: true, force: true });
    },
  };
}
