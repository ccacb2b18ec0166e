import type { Command } from 'commander';

export interface HistoryFlags {
  history?: string;
}

export function addHistoryFlags(run: Command): void {
  run.option('--history <url>', 'keep history in this VictoriaMetrics');
}
