import { describe, expect, it } from 'vitest';
import { plumbline } from '../support/cli.js';
import { doc } from '../support/documents.js';
import { tempFolder } from '../support/folders.js';
import { httpReceiver } from './support.js';

describe('notify test', () => {
  const repository = (channel: string) =>
    tempFolder({ 'noc.yaml': doc('Destination', 'noc', { [channel]: { url: { secret: 'hook' } } }) });

  it('sends a marked raise and its clear', async () => {
    const { url, last } = await httpReceiver();
    const secrets = tempFolder({ hook: `${url}/private\r\n` });
    const result = await plumbline(['notify', 'test', 'noc', repository('webhook'), '--secrets', secrets]);
    expect(result).toMatchObject({ code: 0, stdout: `noc (webhook) took the test message ${last().id}\n` });
    expect(last()).toMatchObject({
      destination: 'noc',
      test: true,
      notices: [{ event: 'raised' }, { event: 'cleared' }],
    });
  });

  it('reads as a test in chat', async () => {
    const { url, last } = await httpReceiver((response) => response.end('ok'));
    await plumbline(['notify', 'test', 'noc', repository('slack')], { PLUMBLINE_SECRET_HOOK: url });
    expect(last().text).toBe('Test of the destination noc');
    expect(last().blocks[1].text.text).toContain('TEST — This is a test');
  });

  it('says what failed, and exits 1', async () => {
    const { url } = await httpReceiver((response) => response.writeHead(404).end('no_service'));
    const cases = [
      ['noc', `${url}/private`, 'the test of noc (slack) failed: the server answers HTTP 404 (no_service).'],
      ['noc', undefined, 'secret "hook" is missing'],
      ['nco', url, 'there is no destination "nco". Did you mean "noc"?'],
    ];
    for (const [name, hook, expected] of cases) {
      const result = await plumbline(['notify', 'test', name, repository('slack')], {
        PLUMBLINE_SECRET_HOOK: hook,
      });
      expect(result).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining(expected) });
      expect(result.stderr).not.toMatch(/private|\n\s+at /);
    }
  });
});
