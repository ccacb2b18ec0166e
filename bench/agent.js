// The one simulated device that the whole fleet points at. It has its own process, so it answers at any time.
import { startLabDevice } from '../dist/lab/device.js';

const { port } = await startLabDevice({ interfaces: [{ name: 'et-0/0/0' }, { name: 'et-0/0/1' }] });
process.on('disconnect', () => process.exit());
process.send(port);
