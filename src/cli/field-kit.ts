import { existsSync } from 'node:fs';
import { Compiler, type Compiled } from '../compile/compiler.js';
import { connectionOf } from '../compile/connections.js';
import { testOf } from '../compile/members.js';
import type { Connection } from '../model/connection.js';
import { isError, UserError } from '../model/problem.js';
import type { Resource } from '../model/resource.js';
import { didYouMean, quote } from '../model/text.js';
import type { DropCause, Job } from '../sensors/sensor.js';
import { Station } from '../sensors/station.js';
import { Loader, type Repository } from '../source/loader.js';
import { OwnSecrets } from './own-secrets.js';
import { compileFolder } from './load.js';
import { reportProblems } from './output.js';

// What `sample` and `check` need to reach a device without a controller.

export interface KitOptions {
  secrets?: string;
  state?: string;
  receiveOn?: string;
}

export type Opened = Compiled & { repository: Repository };

export interface Kit {
  station: Station;
  reveal: Job['reveal'];
  drops: ReadonlyMap<DropCause, number>;
}

export function openKit({ secrets, state, receiveOn }: KitOptions): Kit {
  for (const [flag, folder] of Object.entries({ secrets, state })) {
    if (folder !== undefined && !existsSync(folder))
      throw new UserError(`--${flag} ${folder} does not exist.`);
  }
  const drops = new Map<DropCause, number>();
  const countDrop: Job['countDrop'] = (cause, count) => drops.set(cause, (drops.get(cause) ?? 0) + count);
  return {
    station: new Station({ receiveOn, stateFolder: state, countDrop }),
    reveal: new OwnSecrets(secrets, process.env).revealToRepository,
    drops,
  };
}

/** Errors are shown and stop nothing: these commands help to write the rule that is still wrong. */
export async function openRepository(folder: string | undefined): Promise<Opened> {
  if (folder === undefined) {
    const repository = await new Loader().load({ files: [], problems: [] });
    return { repository, ...(await new Compiler().compile(repository)) };
  }
  const opened = await compileFolder(folder);
  reportProblems(opened.problems.filter(isError));
  return opened;
}

export function findConnection({ resources }: Repository, name: string): Connection | undefined {
  const device = resources.find(
    (each): each is Resource<'Device'> => each.kind === 'Device' && each.name === name,
  );
  if (!device) return undefined;
  const groups = resources
    .filter((each): each is Resource<'DeviceGroup'> => each.kind === 'DeviceGroup')
    .filter(
      ({ spec }) => spec.devices?.includes(name) === true || (spec.selector && testOf(spec.selector)(device)),
    );
  return connectionOf(device, groups).connection;
}

export function requireConnection(repository: Repository, name: string): Connection {
  const connection = findConnection(repository, name);
  if (connection) return connection;
  const names = repository.resources.filter(({ kind }) => kind === 'Device').map((each) => each.name);
  const hint = didYouMean(name, names, 'Add the Device, or name the repository that has it.');
  throw new UserError(`there is no device ${quote(name)}. ${hint}`);
}
