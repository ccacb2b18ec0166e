import { matchesGlob } from '../expression/pattern.js';
import { GRANTABLE_KINDS } from '../model/kinds/grant.js';
import { getOrCreate } from '../model/objects.js';
import type { Path } from '../model/problem.js';
import type { Resource } from '../model/resource.js';
import { quote } from '../model/text.js';
import { hostTestOf } from '../source/kube/hosts.js';
import type { Catalog } from './catalog.js';
import { checkSelector, testOf } from './members.js';
import type { Report } from './report.js';
import { namedSecrets } from './secrets.js';

type Device = Resource<'Device'>;

const STANDARD_KINDS = ['Device', 'DeviceGroup'];
const LIMITING_KEYS = ['kinds', 'devices', 'selector', 'hosts', 'secrets'] as const;

/** The sum of one namespace's Grants. */
interface Limits {
  hasGrant: boolean;
  kinds: ReadonlySet<string>;
  devices: readonly string[];
  selectors: readonly ((device: Device) => boolean)[];
  hosts: readonly ((host: string) => boolean)[];
  secrets: readonly string[];
}

/** What the objects of each Kubernetes namespace may do. Git's resources may do anything. */
export class Grants {
  private readonly grants: Resource<'Grant'>[];
  private readonly byNamespace = new Map<string, { limits: Limits | undefined }>();

  constructor(
    private readonly catalog: Catalog,
    private readonly report: Report,
  ) {
    this.grants = [...catalog.all('Grant').values()];
  }

  check(): void {
    for (const grant of this.grants) this.checkGrant(grant);
    if (this.grants.length === 0) return;
    for (const resource of this.catalog.byId.values()) {
      const limits = this.limitsOf(resource);
      if (limits) this.checkObject(resource, limits);
    }
  }

  /** Whether a group may have a device as a member, and its rules may read it. */
  mayHold(group: Resource, device: Device): boolean {
    const limits = this.limitsOf(group);
    if (!limits || device.namespace === group.namespace) return true;
    return matchesAny(limits.devices, device.name) || limits.selectors.some((selects) => selects(device));
  }

  /** `defaults` never cross the border of a limited namespace: one side's secrets would go where the other says. */
  givesDefaults(group: Resource, device: Device): boolean {
    return device.namespace === group.namespace || !(this.limitsOf(group) ?? this.limitsOf(device));
  }

  isLimited(resource: Resource): boolean {
    return this.limitsOf(resource) !== undefined;
  }

  refuse(resource: Resource, path: Path, what: string, key: string): void {
    const message = `the namespace ${resource.namespace ?? ''} is not granted ${what}. Ask for it under "${key}" of its Grant.`;
    this.report.add({ severity: 'error', ...resource.locate(path), message, reason: 'NotGranted' });
  }

  private limitsOf({ namespace }: Resource): Limits | undefined {
    if (namespace === undefined || this.grants.length === 0) return undefined;
    return getOrCreate(this.byNamespace, namespace, () => ({ limits: this.sumFor(namespace) })).limits;
  }

  private sumFor(namespace: string): Limits | undefined {
    const specs = this.grants
      .map(({ spec }) => spec)
      .filter((spec) => matchesAny(spec.namespaces, namespace));
    if (specs.some(({ unrestricted }) => unrestricted)) return undefined;
    return {
      hasGrant: specs.length > 0,
      kinds: new Set(specs.flatMap(({ kinds }) => kinds ?? STANDARD_KINDS)),
      devices: specs.flatMap(({ devices = [] }) => devices),
      selectors: specs.flatMap(({ selector }) => (selector ? testOf(selector) : [])),
      hosts: specs.flatMap(({ hosts = [] }) => hosts.flatMap((entry) => hostTestOf(entry) ?? [])),
      secrets: specs.flatMap(({ secrets = [] }) => secrets),
    };
  }

  private checkGrant(resource: Resource<'Grant'>): void {
    const { spec } = resource;
    const { report } = this;
    for (const key of LIMITING_KEYS.filter((each) => spec.unrestricted && spec[each]))
      report.error(
        { resource, path: [key], within: 'key' },
        `"${key}" limits nothing beside "unrestricted". Remove one.`,
      );
    if (spec.selector) checkSelector(spec.selector, { resource, path: ['selector'] }, report);
    for (const [index, entry] of spec.hosts?.entries() ?? []) {
      const message = `${quote(entry)} is no address, prefix or name. Write one such as 10.1.0.0/16 or "*.example.net".`;
      if (!hostTestOf(entry)) report.error({ resource, path: ['hosts', index] }, message);
    }
  }

  private checkObject(resource: Resource, limits: Limits): void {
    const { kind, namespace = '' } = resource;
    if (!limits.hasGrant) {
      const message = `the namespace ${namespace} has no Grant. Ask for one in git.`;
      this.report.add({ severity: 'error', ...resource.locate([]), message, reason: 'NotGranted' });
    } else if (!limits.kinds.has(kind)) {
      const isGrantable = GRANTABLE_KINDS.some((each) => each === kind);
      this.refuse(resource, [], `the kind ${kind}`, isGrantable ? 'kinds' : 'unrestricted');
    } else {
      for (const { path, name } of namedSecrets(resource)) {
        if (!matchesAny(limits.secrets, name))
          this.refuse(resource, ['spec', ...path], `the secret ${quote(name)}`, 'secrets');
      }
      if (kind === 'Device') this.checkDevice(resource as Device, limits);
      if (kind === 'DeviceGroup') {
        const { sender } = (resource as Resource<'DeviceGroup'>).spec.defaults ?? {};
        this.checkSender(resource, sender, ['spec', 'defaults', 'sender'], limits);
      }
    }
  }

  private checkDevice(device: Device, limits: Limits): void {
    const { name, spec } = device;
    if (!matchesAny(limits.devices, name))
      this.refuse(device, [spec.name ? 'spec' : 'metadata', 'name'], `the device ${quote(name)}`, 'devices');
    this.checkHost(device, spec.host, ['spec', 'host'], limits);
    this.checkSender(device, spec.sender, ['spec', 'sender'], limits);
  }

  /** Or it could claim what another's device sends. */
  private checkSender(
    resource: Resource,
    sender: Device['spec']['sender'],
    path: Path,
    limits: Limits,
  ): void {
    for (const key of ['addresses', 'relays', 'names'] as const) {
      for (const [index, host] of sender?.[key]?.entries() ?? []) {
        if (key !== 'names' || !matchesAny(limits.devices, host))
          this.checkHost(resource, host, [...path, key, index], limits);
      }
    }
  }

  private checkHost(resource: Resource, host: string, path: Path, { hosts }: Limits): void {
    if (!hosts.some((takes) => takes(host))) this.refuse(resource, path, `the host ${quote(host)}`, 'hosts');
  }
}

function matchesAny(patterns: readonly string[], name: string): boolean {
  return patterns.some((pattern) => pattern === name || matchesGlob(pattern, name));
}
