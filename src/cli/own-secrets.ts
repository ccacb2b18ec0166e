import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { secretReader } from '../controller/secrets.js';
import { UserError } from '../model/problem.js';
import type { Secret } from '../model/schema.js';

const NAMES = [
  'git-token',
  'git-ssh-key',
  'git-ssh-passphrase',
  'git-webhook',
  'history-login',
  'postgres-url',
] as const;

/** The controller's own secrets, kept apart from those that a repository names. */
export class OwnSecrets {
  private readonly reveal: (secret: Secret) => Promise<string>;

  constructor(
    private readonly folder: string | undefined,
    private readonly environment: NodeJS.ProcessEnv,
  ) {
    this.reveal = secretReader(folder, environment);
  }

  /** Undefined if it is not set. */
  async read(name: (typeof NAMES)[number]): Promise<string | undefined> {
    const isFile = this.folder !== undefined && existsSync(join(this.folder, name));
    const variable = `PLUMBLINE_SECRET_${name.toUpperCase().replaceAll('-', '_')}`;
    return isFile || this.environment[variable] ? this.reveal({ secret: name }) : undefined;
  }

  /** A commit could otherwise have the token sent to a device of its choosing, as a community. */
  readonly revealToRepository = async (secret: Secret): Promise<string> => {
    const spelling = typeof secret === 'string' ? '' : secret.secret.toLowerCase().replace(/[^a-z\d]/g, '-');
    if (NAMES.some((name) => name === spelling))
      throw new UserError(`secret "${spelling}" is the controller's own. Give the device's another name.`);
    return this.reveal(secret);
  };
}
