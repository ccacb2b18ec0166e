import { createPrivateKey } from 'node:crypto';
import { request } from 'node:https';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readCertificate } from '../../src/server/certificate.js';
import { selfSigned } from '../sensors/syslog/certificate.js';
import { eventually, plumbline, startController } from '../support/cli.js';
import { Repo, tempFolder, writeFiles } from '../support/folders.js';
import { PASSWORD, TWO_GROUPS } from './harness.js';

const [first, second] = [selfSigned('localhost'), selfSigned('localhost')];

it('serves HTTPS, says why a client cannot connect, and takes a renewed certificate', async () => {
  const folder = tempFolder({
    cert: first.certificate,
    key: first.key,
    first: first.certificate,
    second: second.certificate,
  });
  const flags = [`--tls-cert=${join(folder, 'cert')}`, `--tls-key=${join(folder, 'key')}`];
  const { url, output, stop } = await startController(Repo.create(TWO_GROUPS).folder, flags);
  const server = url.replace('127.0.0.1', 'localhost');
  const whoami = (at: string, authority?: string) =>
    plumbline(['whoami', `--server=${at}`], { NODE_EXTRA_CA_CERTS: authority && join(folder, authority) });
  expect((await whoami(server, 'first')).stdout).toContain('token:admin');
  expect((await whoami(server)).stderr).toContain('Set NODE_EXTRA_CA_CERTS');
  expect((await whoami(url, 'first')).stderr).toContain('is for another name');
  expect((await whoami(url.replace('https', 'http'))).stderr).toContain('write https://');

  const trust = { NODE_EXTRA_CA_CERTS: join(folder, 'first') };
  await plumbline(['user', 'add', 'ada', '--role=viewer', `--server=${server}`], trust, PASSWORD);
  const cookies = await new Promise((resolve, reject) => {
    const options = {
      method: 'POST',
      ca: first.certificate,
      headers: { 'content-type': 'application/json' },
    };
    request(`${server}/api/v1/session`, options, (response) =>
      resolve(response.resume().headers['set-cookie']),
    )
      .on('error', reject)
      .end(JSON.stringify({ name: 'ada', password: PASSWORD }));
  });
  expect(cookies).toEqual([expect.stringMatching(/; Secure$/), expect.stringMatching(/; Secure$/)]);

  writeFiles(folder, { cert: second.certificate });
  await eventually(() => expect(output.stderr).toContain('the last TLS certificate stays'));
  expect((await whoami(server, 'first')).code).toBe(0);
  writeFiles(folder, { key: second.key });
  await eventually(() => expect(output.stderr).toContain('took a renewed TLS certificate'));
  expect([(await whoami(server, 'second')).code, (await whoami(server, 'first')).code]).toEqual([0, 1]);
  expect(await stop()).toBe(0);
});

const locked = createPrivateKey(first.key).export({
  type: 'pkcs8',
  format: 'pem',
  cipher: 'aes-128-cbc',
  passphrase: 'x',
});

it.each([
  [{ cert: first.certificate }, '--tls-key cannot be read (ENOENT)'],
  [{ cert: first.key, key: first.certificate }, 'swapped'],
  [{ cert: first.certificate, key: second.key }, 'is not the key of the first certificate'],
  [{ cert: first.certificate, key: locked }, 'has a passphrase'],
  [{ cert: first.certificate, key: first.key.slice(0, 80) }, 'no whole private key'],
  [{ cert: Buffer.from([0x30, 0x82, 0x01, 0xff]), key: first.key }, 'is not PEM'],
])('names the fault of a bad pair (%#)', async (files, message) => {
  const folder = tempFolder(files);
  await expect(readCertificate({ cert: join(folder, 'cert'), key: join(folder, 'key') })).rejects.toThrow(
    message,
  );
});

it('reads one file with both, as Windows saves it', async () => {
  const both = Buffer.from(`\uFEFF${first.key}${first.certificate}`.replaceAll('\n', '\r\n'), 'utf16le');
  const path = join(tempFolder({ both }), 'both');
  expect((await readCertificate({ cert: path, key: path })).validTo).toBe(Date.parse('2049-12-31T00:00:00Z'));
});
