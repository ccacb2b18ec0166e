import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { viewOf, type DeviceState } from './device-view.js';
import { SimulatedInterface, type LabInterface } from './interface.js';
import { answer } from './snmp-agent.js';
import { decodeRequest, encodeResponse } from './snmp-codec.js';

export type { LabInterface };

export interface LabDeviceOptions {
  /** Any free port if 0 or absent. */
  port?: number;
  community?: string;
  name?: string;
  interfaces: LabInterface[];
}

export interface LabDevice {
  readonly port: number;
  /** SNMP requests received, answered or not. */
  readonly requests: number;
  /** Changes an interface, or adds it under a new index. */
  setInterface(name: string, changes: Partial<LabInterface>): void;
  removeInterface(name: string): void;
  setCpu(percent: number): void;
  setSilent(silent: boolean): void;
  /** Starts the uptime and all counters from zero. */
  restart(): void;
  close(): Promise<void>;
}

/** So that even a restart in the first moments makes the uptime fall. */
const FIRST_UPTIME_MS = 24 * 60 * 60 * 1000;

/** A simulated device on 127.0.0.1 that answers SNMP v1 and v2c. */
export async function startLabDevice(options: LabDeviceOptions): Promise<LabDevice> {
  const state: DeviceState = {
    name: options.name ?? 'lab',
    bootedAt: performance.now() - FIRST_UPTIME_MS,
    cpuPercent: 5,
    interfaces: options.interfaces.map(
      (settings, position) => new SimulatedInterface(position + 1, settings),
    ),
  };
  let lastIndex = state.interfaces.length;
  let view = viewOf(state);
  let requests = 0;
  let isSilent = false;
  let closing: Promise<void> | undefined;

  const socket = await listen(options.port ?? 0);
  socket.on('message', (datagram, sender) => {
    const request = decodeRequest(datagram);
    if (!request) return;
    requests++;
    if (isSilent || request.community !== (options.community ?? 'public')) return;
    // With a callback, a reply that cannot be sent is lost, as on a network, and is no error of the socket.
    socket.send(encodeResponse(request, answer(request, view)), sender.port, sender.address, () => undefined);
  });

  const findInterface = (name: string): SimulatedInterface | undefined => {
    return state.interfaces.find(({ settings }) => settings.name === name);
  };
  return {
    port: socket.address().port,
    get requests() {
      return requests;
    },
    setInterface(name, changes) {
      const existing = findInterface(name);
      if (existing) existing.change(changes);
      else state.interfaces.push(new SimulatedInterface(++lastIndex, { name, ...changes }));
      view = viewOf(state);
    },
    removeInterface(name) {
      const removed = findInterface(name);
      if (!removed) throw new Error(`the simulated device has no interface "${name}"`);
      state.interfaces = state.interfaces.filter((port) => port !== removed);
      view = viewOf(state);
    },
    setCpu(percent) {
      state.cpuPercent = percent;
    },
    setSilent(silent) {
      isSilent = silent;
    },
    restart() {
      state.bootedAt = performance.now();
      state.interfaces.forEach((port) => port.clearCounters());
    },
    close() {
      closing ??= new Promise((resolve) => socket.close(resolve));
      return closing;
    },
  };
}

async function listen(port: number): Promise<Socket> {
  // In the benchmark one agent stands for thousands, and must not lose their bursts.
  const socket = createSocket({ type: 'udp4', recvBufferSize: 4 * 1024 * 1024 });
  try {
    const listening = once(socket, 'listening');
    socket.bind(port, '127.0.0.1');
    await listening;
    return socket;
  } catch (error) {
    socket.close();
    throw error;
  }
}
