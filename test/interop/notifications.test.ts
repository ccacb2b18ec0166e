import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { POWER, postAmps } from '../notify/power.js';
import {
  alarm,
  cleared,
  HOSTILE,
  httpReceiver,
  messageOf,
  raised,
  senderFor,
  storm,
} from '../notify/support.js';
import { eventually, plumbline, startController } from '../support/cli.js';
import { doc } from '../support/documents.js';
import { Repo, tempFolder } from '../support/folders.js';
import { findProgram, hasPeer } from './peers.js';
import { startAlertmanager, startSmtp } from './receivers.js';

function files(channel: object) {
  return { 'all.yaml': POWER + doc('Destination', 'noc', { groupWait: '100ms', ...channel }) };
}

describe.runIf(hasPeer('peerPython'))('aiosmtpd', () => {
  it('takes well-formed mail over STARTTLS with a login, and over TLS', async () => {
    const smtp = await startSmtp();
    const message = messageOf(
      raised('xe-0', { keys: { name: 'Zürich\r\nBcc: x@example.com' }, message: HOSTILE }),
    );
    await (await senderFor({ email: smtp.starttls })).send(message);
    await (await senderFor({ email: smtp.tls })).send(message);
    await (await senderFor({ email: smtp.tls })).send(storm('ü'.repeat(5000)));
    await eventually(() => expect(smtp.mails()).toHaveLength(3));
    const [first, second, third] = smtp.mails();
    expect(first.headers.subject).toBe(
      '[Plumbline] MAJOR: edge1 interfaces/link-state link Zürich Bcc: x@example.com',
    );
    expect(first.headers).not.toHaveProperty('bcc');
    expect(second.headers['message-id']).toBe(first.headers['message-id']);
    expect(third.text).toContain('Not shown: 900 more alarms');
    expect(smtp.mails().flatMap(({ defects }) => defects)).toEqual([]);
    const wrong = await senderFor({ email: { ...smtp.starttls, password: 'wrong' } });
    expect((await wrong.failure()).message).toContain('refuses the login (535)');
  });

  it('gets a raise and its clear from a controller once each, though a recipient is refused', async () => {
    const smtp = await startSmtp();
    const email = { ...smtp.starttls, to: ['gone@example.com', 'ann@example.com'] };
    const repo = Repo.create(files({ email }));
    const controller = await startController(repo.folder);
    const subjects = () => smtp.mails().map(({ headers }) => headers.subject);
    await postAmps(controller.url, 16);
    await eventually(() => expect(subjects()).toHaveLength(1));
    await postAmps(controller.url, 5);
    await eventually(() =>
      expect(subjects()).toEqual([
        '[Plumbline] MAJOR: pdu1 t/power load a',
        '[Plumbline] RECOVERED: pdu1 t/power load a',
      ]),
    );
    expect(controller.output.stderr).toContain('No such user');

    const test = await plumbline(['notify', 'test', 'noc', repo.folder]);
    expect(test).toMatchObject({ code: 1, stderr: expect.stringContaining('refuses "gone@example.com"') });
    await eventually(() => expect(subjects()[2]).toBe('[Plumbline] Test of the destination noc'));
  });
});

describe.runIf(hasPeer('alertmanager'))('Alertmanager', () => {
  const severities = async ({ firing }) =>
    (await firing()).map(({ labels }) => `${labels.key_name} ${labels.severity}`).sort();

  it('follows changes of severity, and ends right with several notices of an alarm in one message', async () => {
    const manager = await startAlertmanager();
    const { send } = await senderFor({ alertmanager: { url: `${manager.url}/` } });
    const changed = (name: string, severity, previousSeverity) => ({
      ...raised(name, { severity }),
      event: 'changed' as const,
      previousSeverity,
    });
    await send(messageOf(raised('a'), raised('b'), raised('c'), raised('d')));
    expect(await severities(manager)).toEqual(['a major', 'b major', 'c major', 'd major']);
    const message = messageOf(
      ...[changed('a', 'minor', 'major')],
      ...[changed('b', 'minor', 'major'), changed('b', 'major', 'minor')],
      ...[cleared('c'), raised('c')],
      ...[changed('d', 'minor', 'major'), cleared('d', { severity: 'minor' })],
      ...[raised('e'), cleared('e')],
    );
    for (const repeat of [message, message]) {
      await send(repeat);
      expect(await severities(manager)).toEqual(['a minor', 'b major', 'c major']);
    }
  });

  it('takes any key, text and time, and all of a storm, and has them again after its restart', async () => {
    const manager = await startAlertmanager();
    const { send, refresh } = await senderFor({
      alertmanager: { url: manager.url, labels: { site: 'ams' } },
    });
    const keys = { 'if-name': HOSTILE, if_name: '\ud800', '0ü': 'x', empty: '' };
    await send(messageOf(raised('odd', { keys, since: '2099-01-01T00:00:00Z', folded: 3 })));
    const [{ labels, annotations }] = await manager.firing();
    expect(labels).toEqual({
      alertname: 'interfaces/link-state/link',
      alarm_id: 'alarm-odd',
      severity: 'major',
      type: 'status',
      device: 'edge1',
      group: 'edge',
      playbook_instance: 'links',
      rule: 'interfaces/link-state',
      trigger: 'link',
      site: 'ams',
      key_0_: 'x',
      key_if_name: HOSTILE,
      key_if_name_: '\ufffd',
    });
    expect(annotations).toMatchObject({ description: 'odd is down', folded: '3' });

    await manager.restart();
    expect(await manager.firing()).toEqual([]);
    await refresh(Array.from({ length: 2500 }, (_, index) => alarm(`xe-${index}`)));
    const alerts = await manager.firing();
    expect(alerts).toHaveLength(2500);
    expect(Date.parse(alerts[0].endsAt)).toBeGreaterThan(Date.now() + 50 * 60_000);
  });

  it('has nothing firing after `notify test`', async () => {
    const manager = await startAlertmanager();
    const folder = tempFolder(files({ alertmanager: { url: manager.url } }));
    expect(await plumbline(['notify', 'test', 'noc', folder])).toMatchObject({ code: 0 });
    expect(await manager.firing()).toEqual([]);
    const metrics = await (await fetch(`${manager.url}/metrics`)).text();
    expect(metrics).toContain('alertmanager_alerts_received_total{status="resolved",version="v2"} 1');
  });

  it("passes on a controller's raise and clear", async () => {
    const manager = await startAlertmanager();
    const controller = await startController(
      Repo.create(files({ alertmanager: { url: manager.url } })).folder,
    );
    await postAmps(controller.url, 16);
    await eventually(() =>
      expect(manager.passedOn()).toMatchObject([
        { status: 'firing', labels: { device: 'pdu1', key_feed: 'a' } },
      ]),
    );
    await postAmps(controller.url, 5);
    await eventually(() =>
      expect(manager.passedOn().at(-1)).toMatchObject({
        status: 'resolved',
        annotations: { closed_reason: 'recovered' },
      }),
    );
    expect(await manager.firing()).toEqual([]);
  });
});

describe.runIf(hasPeer('peerPython'))("Slack's SDK", () => {
  const script = `
import json, sys
from slack_sdk.models.blocks import Block
print(json.dumps([block.to_dict() for block in Block.parse_all(json.load(sys.stdin))]))`;
  const throughSdk = (blocks: object[]) =>
    JSON.parse(
      `${execFileSync(findProgram('peerPython'), ['-c', script], { input: JSON.stringify(blocks), stdio: 'pipe' })}`,
    );

  it('finds our blocks valid, and knows every key of them', async () => {
    const { url, last } = await httpReceiver((response) => response.end('ok'));
    const { send } = await senderFor({ slack: { url } });
    const long = '&'.repeat(9000);
    const single = raised('xe-0', { keys: { name: long }, message: long });
    for (const message of [
      messageOf(single),
      messageOf(raised('a', { message: '' }), cleared()),
      storm(HOSTILE),
    ]) {
      await send(message);
      expect(throughSdk(last().blocks)).toEqual(last().blocks);
    }
    expect(() => throughSdk([{ type: 'header', text: { type: 'plain_text', text: long } }])).toThrow('150');
  });
});
