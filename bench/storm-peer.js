// The devices and the webhook of a storm, in a process of their own, so that they delay no measured request.
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { json } from 'node:stream/consumers';

let expected;
const server = createServer(async (message, response) => {
  const { notices } = await json(message);
  response.end();
  expected.messages += 1;
  expected.notices -= notices.length;
  if (expected.notices === 0) process.send(expected.messages);
});
await once(server.listen(0, '127.0.0.1'), 'listening');
process.send(server.address().port);
process.on('disconnect', () => process.exit());

process.on('message', async ({ url, token, devices, links }) => {
  expected = { notices: devices.length * links, messages: 0 };
  const post = async (device) => {
    const rows = Array.from({ length: links }, (_, link) => ({
      device,
      target: 'links',
      values: { name: `xe-0/0/${link}`, up: 0 },
    }));
    // Not fetch, which compiles its parser on first use, on every core.
    const options = { method: 'POST', headers: { authorization: `Bearer ${token}` } };
    const sent = request(`${url}/api/v1/ingest`, options).end(JSON.stringify(rows));
    const [response] = await once(sent, 'response');
    const { accepted } = await json(response);
    if (accepted !== links) throw new Error(`${device}: ${accepted} of ${links} rows were taken`);
  };
  await Promise.all(devices.map(post));
});
