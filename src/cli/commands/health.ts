import type { HealthItem } from '../../model/health.js';
import { askAll, type ClientOptions } from '../client.js';
import { printHealth } from '../output.js';

const FILTERS = ['device', 'group', 'rule', 'color'] as const;

export async function health(
  options: ClientOptions & Partial<Record<(typeof FILTERS)[number], string>>,
): Promise<number> {
  const filters = Object.fromEntries(FILTERS.map((name) => [name, options[name]]));
  const items = await askAll<HealthItem>(options, '/api/v1/health', filters);
  printHealth(items, options.json);
  if (items.length === 0 && (options.device ?? options.group ?? options.rule) !== undefined) {
    console.error(
      'Nothing matches. Names must be exact, and a rule is written topic/name. "plumbline explain" tells of rules without rows.',
    );
  }
  return 0;
}
