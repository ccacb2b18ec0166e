import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { importHealthbot } from '../../src/import/importer.js';
import { desk, destination } from '../alarms/desk.js';
import { tempFolder } from '../support/folders.js';
import { hasData, PUBLIC_DATA } from './peers.js';

it.runIf(hasData('healthbot-rules'))(
  "Juniper's resource files fold a line card's faults into one",
  async () => {
    const out = tempFolder();
    const { imported } = await importHealthbot([join(PUBLIC_DATA, 'healthbot-rules')], {
      out,
      force: false,
      progress: () => undefined,
    });
    const components = imported
      .filter(({ kind }) => kind === 'Component')
      .map(({ file }) => `---\n${readFileSync(join(out, file), 'utf8')}`);
    const d = await desk(components.join('') + destination('hook', { groupWait: '0s' }));
    const link = { rule: 'interface.statistics/check-interface-status' };
    d.raise(
      { 'interface-name': 'xe-1/0/0.0', 'neighbor-id': 'n' },
      { rule: 'protocol.ospf/check-ospf-neighbor-information' },
    );
    d.raise(
      { 'interface-name': 'xe-1/0/0', 'sub-interface-index': '0' },
      { rule: 'interface.statistics/check-ifl-status' },
    );
    d.raise({ 'interface-name': 'xe-1/0/1' }, { rule: 'protocol.lldp/check-lldp-session' });
    for (const name of ['xe-1/0/0', 'xe-1/0/1', 'xe-10/0/0']) d.raise({ 'interface-name': name }, link);
    d.raise({ fpcnumber: 'fpc1' }, { rule: 'linecard.pfe.wedge/check-pfe-wedge-events' });
    await d.pass();
    expect(d.taken[0].notices.map(({ alarm }) => alarm.folded)).toEqual([0, 5]);
    expect(d.news()).toEqual(['raised xe-10/0/0, raised fpc1']);
  },
);
