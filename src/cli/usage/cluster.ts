import type { Command } from 'commander';

export function addClusterFlags(run: Command): void {
  run.option('--cluster <name>', 'share the devices with the other replicas of this name, under Kubernetes');
}
