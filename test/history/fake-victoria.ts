import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { snappyUncompress } from 'hysnappy';
import protobuf from 'protobufjs';
import { onTestFinished } from 'vitest';

const WriteRequest = protobuf
  .parse(
    `syntax = "proto3";
     message WriteRequest { repeated TimeSeries timeseries = 1; }
     message TimeSeries { repeated Label labels = 1; repeated Sample samples = 2; }
     message Label { string name = 1; string value = 2; }
     message Sample { double value = 1; int64 timestamp = 2; }`,
  )
  .root.lookupType('WriteRequest');

function decode(body: Buffer) {
  const length = protobuf.Reader.create(body).uint32();
  const message = WriteRequest.decode(length === 0 ? new Uint8Array() : snappyUncompress(body, length));
  return WriteRequest.toObject(message, { longs: Number, defaults: true }).timeseries;
}

/** The two routes of VictoriaMetrics that Plumbline uses. Like the real one, it keeps a sample that comes twice. */
export async function fakeVictoria() {
  const series = new Map<string, { metric: Record<string, string>; samples: [number, number][] }>();
  const fake = {
    url: '',
    series,
    logins: new Set<string | undefined>(),
    /** Answers in its place, if it returns true. */
    intercept: undefined as undefined | ((response, written: object[] | undefined) => unknown),
    named: (prefix: string) =>
      [...series.values()].filter(({ metric }) => metric.__name__.startsWith(prefix)),
    flush: async () => {},
    goAway: (status = 503) => void (fake.intercept = (response) => response.writeHead(status).end()),
    comeBack: () => void (fake.intercept = undefined),
  };

  function store(written) {
    for (const { labels, samples } of written) {
      const names = labels.map(({ name }) => name);
      if (names.join() !== [...new Set(names)].sort().join()) throw new Error(`not in order: ${names}`);
      const metric = Object.fromEntries(labels.map(({ name, value }) => [name, value]));
      const key = JSON.stringify(metric);
      if (!series.has(key)) series.set(key, { metric, samples: [] });
      series.get(key).samples.push(...samples.map(({ timestamp, value }) => [timestamp, value]));
    }
  }

  function* exported(form: URLSearchParams) {
    const selectors = form.getAll('match[]').map((selector) => [...selector.matchAll(/(\w+)="([^"]*)"/g)]);
    const [from, to] = ['start', 'end'].map((name) => Number(form.get(name)) * 1000);
    for (const { metric, samples } of series.values()) {
      if (!selectors.some((matchers) => matchers.every(([, name, value]) => metric[name] === value)))
        continue;
      const within = samples.filter(([time]) => time >= from && time <= to);
      // Blocks come in no order.
      for (let end = within.length; end > 0; end -= 3000) {
        const block = within.slice(Math.max(0, end - 3000), end);
        const [timestamps, values] = [0, 1].map((part) => block.map((sample) => sample[part]));
        yield `${JSON.stringify({ metric, values, timestamps })}\n`;
      }
    }
  }

  const server = createServer(async (request, response) => {
    const body = await buffer(request).catch(() => undefined);
    if (!body) return;
    const written = request.url.endsWith('/api/v1/write') ? decode(body) : undefined;
    fake.logins.add(request.headers.authorization);
    if (fake.intercept?.(response, written)) return;
    if (written) {
      store(written);
      response.writeHead(204).end();
    } else {
      response.writeHead(200, { 'content-type': 'application/stream+json; charset=utf-8' });
      response.end([...exported(new URLSearchParams(body.toString()))].join(''));
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  fake.url = `http://127.0.0.1:${server.address().port}`;
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return fake;
}
