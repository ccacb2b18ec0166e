import { accessSync, constants, existsSync, readdirSync, statfsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { formatTime } from '../../model/duration.js';
import { codeOf, messageOf } from '../../model/problem.js';
import { listSome, plural } from '../../model/text.js';
import type { TlsFiles } from '../../server/certificate.js';
import { stateIn } from '../../store/swap.js';
import { failed, ok, skipped, warning, type Finding } from './finding.js';

const MIB = 2 ** 20;
const LITTLE_SPACE_BYTES = 1024 * MIB;
const RENEW_WITHIN_MS = 14 * 86_400_000;
/** What `statfs` gives for NFS, SMB, CIFS and SMB2 on Linux. */
const NETWORK_FILE_SYSTEMS = [0x6969, 0x517b, 0xff534d42, 0xfe534d42];
const OF_OTHERS = 0o007;
const OF_GROUP_AND_OTHERS = 0o077;

/** The folder, or else the one in which it would be created. */
function nearestExisting(path: string): string {
  return existsSync(path) ? path : nearestExisting(dirname(path));
}

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.R_OK | constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

export function checkStateFolder(folder: string): Finding {
  const existing = nearestExisting(folder);
  const giveRights =
    "Run this as the controller's user. Give that user the folder and its files, or use another --state.";
  if (!statSync(existing).isDirectory()) return failed(`${existing} is not a folder`, 'Use another --state.');
  if (!isWritable(existing)) return failed(`${existing} cannot be written`, giveRights);
  if (existing !== folder) return ok(`${folder} does not exist yet, and can be created`);

  const paths = [...stateIn(folder), 'token', 'lock'].map((name) => join(folder, name)).filter(existsSync);
  const denied = paths.filter((path) => !isWritable(path));
  if (denied.length > 0) return failed(`${listSome(denied)} cannot be written`, giveRights);
  const isOpen = (path: string): boolean => (statSync(path).mode & OF_GROUP_AND_OTHERS) !== 0;
  const exposed = isOpen(folder) ? paths.filter((path) => statSync(path).isFile() && isOpen(path)) : [];
  if (exposed.length > 0)
    return failed(`other users have rights to ${listSome(exposed)}`, `Run "chmod -R go= ${folder}".`);
  if (NETWORK_FILE_SYSTEMS.includes(statfsSync(folder).type))
    return warning(
      `${folder} is on a network file system, whose locks SQLite cannot rely on`,
      'Move it to a local disk.',
    );
  return ok(`${folder} can be written, and its files are private`);
}

export async function checkSpace(folder: string): Promise<Finding> {
  const { reserveOf } = await import('../../controller/disk-guard.js');
  const { bavail, blocks, bsize } = statfsSync(nearestExisting(folder));
  if (blocks === 0) return skipped('the file system tells of no size');
  const freeBytes = bavail * bsize;
  const message = `${Math.floor(freeBytes / MIB)} MiB are free`;
  const remedy = 'Free some space, or shorten "retention".';
  if (freeBytes < reserveOf(blocks * bsize)) return failed(`${message}, so history is stopped`, remedy);
  return freeBytes < LITTLE_SPACE_BYTES ? warning(`only ${message}`, remedy) : ok(message);
}

/** It only reads, so a controller may be running. */
export async function checkIntegrity(folder: string): Promise<Finding> {
  const isFolder = existsSync(folder) && statSync(folder).isDirectory();
  const names = isFolder ? readdirSync(folder).filter((name) => name.endsWith('.db')) : [];
  if (names.length === 0) return skipped('there is no database yet');
  const { default: Sqlite } = await import('better-sqlite3');
  const { NEWEST_FORMATS } = await import('../../backup/format.js');
  const restore = 'Stop the controller, and restore a backup with --force.';
  for (const name of names) {
    const path = join(folder, name);
    const { size } = statSync(path);
    if (size > 256 * MIB) console.error(`reading the ${Math.round(size / MIB)} MiB of ${name}`);
    const database = new Sqlite(path, { readonly: true, fileMustExist: true });
    try {
      const format = Number(database.pragma('user_version', { simple: true }));
      if (format > (NEWEST_FORMATS.get(name) ?? Infinity))
        return failed(`${name} has format ${format}, which is that of a newer release`, 'Upgrade Plumbline.');
      const verdict = String(database.pragma('quick_check(1)', { simple: true }));
      if (verdict !== 'ok') return failed(`${name} is damaged: ${verdict.replaceAll('\n', ' ')}`, restore);
    } catch (error) {
      if (!/^SQLITE_(?:CORRUPT|NOTADB)/.test(String(codeOf(error)))) throw error;
      return failed(`${name} is damaged: ${messageOf(error)}`, restore);
    } finally {
      database.close();
    }
  }
  return ok(`no damage in ${listSome(names)}`);
}

export async function checkSecrets(folder: string | undefined): Promise<Finding> {
  if (folder === undefined) return skipped('no --secrets was given');
  const { secretReader } = await import('../../controller/secrets.js');
  const remedy = "Give a folder with a file of text for each secret, which the controller's user can read.";
  let names: string[];
  try {
    // Kubernetes keeps its own entries under names with dots.
    names = readdirSync(folder).filter((name) => !name.startsWith('.'));
  } catch (error) {
    return failed(`${folder} cannot be listed (${String(codeOf(error))})`, remedy);
  }
  const statsOf = (name: string): ReturnType<typeof statSync> =>
    statSync(join(folder, name), { throwIfNoEntry: false });
  const secrets = names.filter((name) => statsOf(name)?.isFile() ?? true);
  const reveal = secretReader(folder, {});
  const faults: string[] = [];
  for (const secret of secrets)
    await reveal({ secret }).catch((error: unknown) =>
      faults.push(messageOf(error).replace(/: put it.*/, '')),
    );
  if (faults.length > 0) return failed(listSome(faults), remedy);
  const isOpen = (name: string): boolean => (statSync(join(folder, name)).mode & OF_OTHERS) !== 0;
  const exposed = isOpen('.') ? secrets.filter(isOpen) : [];
  if (exposed.length > 0)
    return warning(`every user can read ${listSome(exposed)}`, `Run "chmod o= ${folder}".`);
  return ok(`${plural(secrets.length, 'secret')} can be read`);
}

export async function checkTls(files: TlsFiles | undefined, now = Date.now()): Promise<Finding> {
  if (!files) return skipped('no --tls-cert was given');
  const { lapseOf, readCertificate } = await import('../../server/certificate.js');
  try {
    const certificate = await readCertificate(files);
    const lapse = lapseOf(certificate, now);
    if (lapse !== undefined) return failed(lapse, 'Renew it, or set the clock.');
    const message = `the certificate fits its key, and holds until ${formatTime(certificate.validTo)}`;
    return certificate.validTo - now < RENEW_WITHIN_MS ? warning(message, 'Renew it soon.') : ok(message);
  } catch (error) {
    return failed('the certificate and key cannot be used', messageOf(error));
  }
}
