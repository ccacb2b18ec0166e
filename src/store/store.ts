import { AppliedState } from './applied.js';
import { openDatabase } from './database.js';
import { SavedHealth } from './health.js';
import { History } from './history.js';

export interface Store {
  applied: AppliedState;
  health: SavedHealth;
  history: History;
  close(): void;
}

export function openStore(folder: string, onHistoryLoss: (count: number, error: unknown) => void): Store {
  const { database, close } = openDatabase(folder);
  const history = new History(database, onHistoryLoss);
  return {
    applied: new AppliedState(database),
    health: new SavedHealth(database),
    history,
    close() {
      history.flush();
      close();
    },
  };
}
