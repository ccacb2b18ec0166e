// Writes `alarms.db`, so that waiting for the disk holds up neither polls nor the API.
import { parentPort, workerData } from 'node:worker_threads';
import Sqlite from 'better-sqlite3';
import { getOrCreate } from '../model/objects.js';
import { messageOf } from '../model/problem.js';
import { STATEMENTS, type Command } from './commands.js';

/** Commands are gathered until `commit`, which is answered with why it failed, or with null. */
export type WriteRequest = Command[] | 'commit' | 'close';

const database = new Sqlite(String(workerData), { fileMustExist: true });
// A raise that went out must be known after a loss of power, or it would never be cleared.
database.pragma('synchronous = FULL');
const statements = new Map<string, Sqlite.Statement<[unknown[]]>>();
const gathered: Command[][] = [];

const commit = database.transaction((commands: readonly Command[]) => {
  for (const [name, ...values] of commands)
    getOrCreate(statements, name, () => database.prepare<[unknown[]]>(STATEMENTS[name])).run(values);
});

function answer(): string | null {
  try {
    commit(gathered.splice(0).flat());
    return null;
  } catch (error) {
    return messageOf(error);
  }
}

parentPort?.on('message', (request: WriteRequest) => {
  if (request === 'commit') {
    parentPort?.postMessage(answer());
  } else if (request === 'close') {
    database.close();
    parentPort?.close();
  } else {
    gathered.push(request);
  }
});
