import { existsSync } from 'node:fs';
import { CHANNEL_NAMES } from '../../model/kinds/channels.js';
import { messageOf, UserError } from '../../model/problem.js';
import type { Resource } from '../../model/resource.js';
import { didYouMean, printable, quote } from '../../model/text.js';
import { ATTEMPT_MS } from '../../notify/connection.js';
import { openSender } from '../../notify/index.js';
import { testMessage } from '../../notify/test-message.js';
import { openRepository } from '../field-kit.js';
import { OwnSecrets } from '../own-secrets.js';
import { print } from '../output.js';

export async function notifyTest(
  name: string,
  folder: string,
  { secrets }: { secrets?: string },
): Promise<number> {
  if (secrets !== undefined && !existsSync(secrets))
    throw new UserError(`--secrets ${secrets} does not exist.`);
  const { repository, desired } = await openRepository(folder);
  if (!desired) throw new UserError('the repository has errors. Mend them first.');
  const destinations = repository.resources.filter(
    (each): each is Resource<'Destination'> => each.kind === 'Destination',
  );
  const spec = destinations.find((destination) => destination.name === name)?.spec;
  if (!spec) {
    const names = destinations.map((destination) => destination.name);
    const hint = didYouMean(name, names, 'Add the Destination, or name the repository that has it.');
    throw new UserError(`there is no destination ${quote(name)}. ${hint}`);
  }

  const label = `${name} (${CHANNEL_NAMES.filter((channel) => spec[channel]).join()})`;
  const faults: string[] = [];
  const reveal = new OwnSecrets(secrets, process.env).revealToRepository;
  const sender = await openSender(spec, reveal, (warning) => faults.push(warning));
  const message = testMessage(name, Date.now());
  console.error(`sending a test to ${label}`);
  try {
    await sender.send(message, AbortSignal.timeout(ATTEMPT_MS));
  } catch (error) {
    faults.push(messageOf(error));
  } finally {
    await sender.close?.();
  }
  if (faults.length > 0) throw new UserError(`the test of ${label} failed: ${printable(faults.join(' '))}`);
  print(`${label} took the test message ${message.id}`);
  return 0;
}
