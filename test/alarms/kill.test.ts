import { setTimeout } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { eventually, labDevice, startController } from '../support/cli.js';
import { device, group, linkRule } from '../support/documents.js';
import { Repo, tempFolder } from '../support/folders.js';
import { startReceiver } from './receiver.js';

const ROUNDS = Number(process.env.PLUMBLINE_KILL_ROUNDS ?? 4);
const LINKS = Array.from({ length: 150 }, (_, index) => `xe-${index}`);

/** Each link's notices in order, with the repeats left out once they are found to be the same. */
function storiesOf({ taken, attempts }) {
  const firstSeen = new Map<string, string>();
  for (const each of attempts.flatMap((message) => [message, ...message.notices])) {
    const text = JSON.stringify(each);
    expect(firstSeen.get(each.id) ?? text).toBe(text);
    firstSeen.set(each.id, text);
  }
  const stories = new Map(LINKS.map((name) => [name, [] as string[]]));
  const notices = new Map(taken.flatMap((message) => message.notices.map((notice) => [notice.id, notice])));
  for (const { event, alarm } of notices.values())
    stories.get(alarm.keys.name).push(event === 'cleared' ? alarm.closedReason : event);
  return stories;
}

it(
  `loses and invents nothing over ${ROUNDS} kills in a storm`,
  { timeout: 90_000 + ROUNDS * 20_000 },
  async () => {
    const lab = await labDevice(LINKS.map((name) => ({ name })));
    const [steady, shaky] = await Promise.all([startReceiver('steady'), startReceiver('shaky')]);
    const alarms = { types: ['status'] };
    const repo = Repo.create({
      'rule.yaml': linkRule('200ms') + device('a', { port: lab.port }) + group('g'),
      'hooks.yaml': steady.destination({ alarms }) + shaky.destination({ alarms }),
    });
    const state = tempFolder();

    // A link flips again only once its last flip has been heard of, so each flip must be one notice.
    const flips = new Map(LINKS.map((name) => [name, 0]));
    const heard = new Map(LINKS.map((name) => [name, new Set<string>()]));
    let isStormy = true;
    const flip = () => {
      for (const [name, count] of flips) {
        const isDown = count % 2 === 1;
        if (heard.get(name).size < count || (isStormy ? Math.random() < 0.5 : !isDown)) continue;
        flips.set(name, count + 1);
        lab.setInterface(name, { oper: isDown ? 'up' : 'down' });
      }
    };
    // The late answer gives a kill time to come between a delivery and its record.
    steady.answer = (response) => {
      for (const { id, alarm } of steady.attempts.at(-1).notices) heard.get(alarm.keys.name).add(id);
      flip();
      void setTimeout(Math.random() * 150).then(() => response.end());
      return true;
    };
    shaky.answer = (response) => {
      const isTaken = !isStormy || Math.random() < 0.7;
      if (isTaken && isStormy && Math.random() < 0.3) response.destroy();
      else response.writeHead(isTaken ? 200 : 503).end();
      return isTaken;
    };

    flip();
    for (let round = 0; round < ROUNDS; round++) {
      const before = steady.taken.length;
      const controller = await startController(repo.folder, [], state);
      // Three kills in four wait for the storm. The others come during the start.
      if (round % 4 !== 3) await eventually(() => expect(steady.taken.length).toBeGreaterThan(before));
      await setTimeout(Math.random() * 700);
      await controller.stop('SIGKILL');
      flip();
    }

    isStormy = false;
    const controller = await startController(repo.folder, [], state);
    await eventually(async () => {
      flip();
      expect((await controller.get('alarms?state=open')).items).toEqual([]);
      expect([...flips].filter(([name, count]) => count % 2 === 1 || heard.get(name).size < count)).toEqual(
        [],
      );
      expect((await controller.get('destinations')).items.map(({ waiting }) => waiting)).toEqual([0, 0]);
    });
    const truth = new Map(
      [...flips].map(([name, count]) => [
        name,
        Array(count / 2)
          .fill(['raised', 'recovered'])
          .flat(),
      ]),
    );
    expect(storiesOf(steady)).toEqual(truth);
    expect(storiesOf(shaky)).toEqual(truth);
    const { items } = await controller.get('alarms?type=status');
    for (const { keys, count } of items) expect(count).toBe(flips.get(keys.name) / 2);
    const total = [...flips.values()].reduce((sum, count) => sum + count);
    expect(total).toBeGreaterThan(LINKS.length);
    const repeats = steady.taken.length - new Set(steady.taken.map(({ id }) => id)).size;
    if (process.env.PLUMBLINE_KILL_ROUNDS) console.log(`${total} notices each, ${repeats} messages repeated`);
  },
);
