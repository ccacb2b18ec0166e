import { stringify } from 'yaml';
import { Compiler } from '../../src/compile/compiler.js';
import { formatProblem } from '../../src/model/problem.js';
import { gitObject } from '../../src/source/git/object-id.js';
import { Loader } from '../../src/source/loader.js';

export type Files = Record<string, string | Uint8Array>;

export function doc(kind: string, name: string, spec: object, labels?: object) {
  return `---\n${stringify({ apiVersion: 'plumbline.dev/v1', kind, metadata: { name, labels }, spec })}`;
}

export function device(name: string, snmp: object = {}, labels?: object) {
  return doc('Device', name, { host: '127.0.0.1', snmp: { community: { secret: 'lab' }, ...snmp } }, labels);
}

export function group(name: string, spec: object = {}) {
  return doc('DeviceGroup', name, { selector: {}, playbooks: [{ name: 'links' }], ...spec });
}

/** The rule `interfaces/link-state`, and the playbook `links` that holds it. */
export function linkRule(frequency = '30s') {
  return `apiVersion: plumbline.dev/v1
kind: Rule
metadata: {name: link-state}
spec:
  topic: interfaces
  keys: [name]
  variables:
    interfaces: {default: ".*", description: Which interfaces to watch}
  sensors:
    table: {snmp: {table: IF-MIB::ifTable}, frequency: ${frequency}}
  fields:
    name: {path: ifDescr, where: "$ifDescr =~ /{{interfaces}}/"}
    admin: {path: ifAdminStatus, type: integer}
    oper: {path: ifOperStatus, type: integer}
  triggers:
    link:
      terms:
        - name: disabled
          when: $admin == 2
        - name: down
          when: $oper != 1
          then: {color: red, message: $name is down}
        - name: up
          then: {color: green, message: $name is up}
${doc('Playbook', 'links', { rules: ['interfaces/link-state'] })}`;
}

export function treeOf(files: Files) {
  const entries = Object.entries(files).map(([path, content]) => {
    const bytes = Buffer.from(content);
    return { path, id: gitObject('blob', bytes).id, read: () => Promise.resolve(bytes) };
  });
  return { files: entries, problems: [] };
}

export async function compile(files: Files, loader = new Loader(), compiler = new Compiler()) {
  const repository = await loader.load(treeOf(files));
  const compiled = await compiler.compile(repository);
  return { ...compiled, resources: repository.resources, messages: compiled.problems.map(formatProblem) };
}

export async function desiredOf(files: Files) {
  const { desired, messages } = await compile(files);
  if (!desired) throw new Error(messages.join('\n'));
  return desired;
}
