import { randomUUID } from 'node:crypto';
import { link, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { getOrCreate } from '../../model/objects.js';
import { codeOf } from '../../model/problem.js';
import { fingerprintOf } from '../../source/signing/openssh.js';
import { StepFailure } from '../failure.js';
import type { Station } from '../station.js';

const FOLDER = 'host-keys';

const withoutFolder = new WeakMap<Station, Map<string, string>>();

/** The keys that one device may show: those that it pins, or else the first that it showed. */
export class HostKeys {
  /** From the state folder. */
  private readonly file: string;

  constructor(
    private readonly station: Station,
    host: string,
    port: number,
    private readonly pinned: readonly string[] | undefined,
  ) {
    this.file = `${FOLDER}/${encodeURIComponent(host.toLowerCase())}_${port}`;
  }

  async trusts(key: Buffer): Promise<boolean> {
    const shown = fingerprintOf(key);
    if (!this.pinned) {
      const kept = await this.firstSeen(shown);
      // While the replicas' database is away, what this one has seen must do.
      return ((await this.station.shareHostKey?.(this.file, kept).catch(() => undefined)) ?? kept) === shown;
    }
    return this.pinned.some((entry) => {
      const [fingerprint, publicKey] = entry.split(' ');
      return publicKey === undefined ? fingerprint === shown : Buffer.from(publicKey, 'base64').equals(key);
    });
  }

  refusalOf(key: Buffer): StepFailure {
    const [fault, remedy] = this.pinned
      ? ['is none of ssh.hostKeys', 'add it there']
      : [
          'is not the one that it showed first',
          `put it in ssh.hostKeys${this.station.shareHostKey ? '' : `, or delete ${this.file} in the state folder`}`,
        ];
    return new StepFailure(
      'login',
      `the device's host key ${fingerprintOf(key)} ${fault}. Someone may be in between. If the key is the device's own, ${remedy}.`,
    );
  }

  private async firstSeen(shown: string): Promise<string> {
    const { station, file } = this;
    if (station.stateFolder === undefined)
      return getOrCreate(
        getOrCreate(withoutFolder, station, () => new Map<string, string>()),
        file,
        () => shown,
      );
    const path = join(station.stateFolder, file);
    try {
      const kept = await readFile(path, 'utf8').catch(async (error: unknown) => {
        if (codeOf(error) !== 'ENOENT') throw error;
        await createWhole(path, `${shown}\n`);
        return readFile(path, 'utf8');
      });
      return kept.trim();
    } catch (error) {
      throw new StepFailure(
        'login',
        `the host key cannot be kept in ${file} of the state folder (${String(codeOf(error))}). Mend that, or set ssh.hostKeys.`,
      );
    }
  }
}

/** Of two that write at once, one wins, and nobody sees half a file. */
async function createWhole(path: string, text: string): Promise<void> {
  const draft = `${path}.${randomUUID()}`;
  await mkdir(dirname(path), { recursive: true });
  try {
    await writeFile(draft, text, { flush: true });
    await link(draft, path);
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  } finally {
    await rm(draft, { force: true });
  }
}
