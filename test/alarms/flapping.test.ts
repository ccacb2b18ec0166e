import { describe, expect, it } from 'vitest';
import { devices, polled, rule, running, world } from '../support/world.js';

/** The colour after each poll, 10 s apart. A text is a failed poll. */
async function colors(trigger: object, polls: (object | number | string)[]) {
  const terms = [
    { name: 'full', when: '$load > 90', then: { color: 'red', message: 'at $load' } },
    { name: 'busy', when: '$load > 80', then: { color: 'yellow', message: 'at $load' } },
    { name: 'fine', then: { color: 'green' } },
  ];
  const spec = {
    sensors: { s: polled('load') },
    fields: { load: { path: 'load', type: 'integer' }, queue: { path: 'queue', type: 'integer' } },
    triggers: { load: { terms, ...trigger } },
  };
  const w = await world(devices('a') + rule('load', spec) + running(['load']));
  const seen = [];
  for (const [position, poll] of polls.entries()) {
    const rows = typeof poll === 'number' ? [{ load: poll }] : [poll];
    await w.at(position * 10, { 'a/load': typeof poll === 'string' ? poll : rows });
    seen.push(w.status('a/load').split(':')[0]);
  }
  return seen.join(' ');
}

describe('against flapping', () => {
  it('flaps without either', async () => {
    expect(await colors({}, [79, 81, 79, 81])).toBe('green yellow green yellow');
  });

  it('clear keeps a fault until it holds, and raises none', async () => {
    expect(await colors({ clear: '$load < 70' }, [79, 81, 79, 95, 85, 75, 69, 79])).toBe(
      'green yellow yellow red yellow yellow green green',
    );
  });

  it('clear outlives a gray gap', async () => {
    expect(await colors({ clear: '$load < 70' }, [81, 'x', 'x', 'x', 'x', 75, 60])).toBe(
      'yellow yellow yellow yellow gray yellow green',
    );
  });

  it('a clear that is not known is gray', async () => {
    expect(await colors({ clear: '$queue == 0' }, [81, 60, { load: 60, queue: 0 }])).toBe(
      'yellow gray green',
    );
  });

  it('clear takes a window', async () => {
    expect(await colors({ clear: '$load < 70 for 20s' }, [81, 81, 60, 75, 60, 60])).toBe(
      'yellow yellow yellow yellow yellow green',
    );
  });

  it('hold keeps each colour until it has been away that long', async () => {
    expect(await colors({ hold: '30s' }, [95, 79, 81, 79, 79, 79])).toBe('red red red yellow yellow green');
  });

  it('hold outlives a gray gap', async () => {
    expect(await colors({ hold: '70s' }, [95, 60, 'x', 'x', 'x', 'x', 60, 60])).toBe(
      'red red red red red gray red green',
    );
  });

  it('hold does not keep a gray', async () => {
    expect(await colors({ hold: '3offset' }, [{ queue: 1 }, 60])).toBe('gray green');
  });
});
