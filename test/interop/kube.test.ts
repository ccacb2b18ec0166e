import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { Compiler } from '../../src/compile/compiler.js';
import { documentOf } from '../../src/compile/objects/versions.js';
import { render } from '../../src/compile/render.js';
import { CUSTOM_KINDS } from '../../src/model/custom-resources.js';
import { readFolder } from '../../src/source/folder.js';
import { openKube } from '../../src/source/kube/api.js';
import { KubeObjects } from '../../src/source/kube/objects.js';
import { Loader } from '../../src/source/loader.js';
import { splitDocuments } from '../../src/source/yaml/split.js';
import { eventually, labDevice, ROOT, startController } from '../support/cli.js';
import { compile, device, doc, linkRule } from '../support/documents.js';
import { Repo, tempFolder } from '../support/folders.js';
import { startKube } from './kube/servers.js';
import { hasPeer } from './peers.js';

describe.runIf(hasPeer('kube'))('against a real API server', () => {
  let kube: Awaited<ReturnType<typeof startKube>>;

  async function kubectl(line: string, stdin?: string) {
    const { code, stdout, stderr } = await kube.kubectl(line.split(' '), stdin);
    if (code !== 0 || stderr !== '') throw new Error(stderr);
    return stdout;
  }

  /** The resources of a namespace, as a controller would read them. None is run. */
  async function readBack(namespace: string) {
    const objects = new KubeObjects(await openKube({ KUBECONFIG: kube.kubeconfig }), [namespace]);
    await objects.start();
    const documents = [...objects.view().objects.values()].map(documentOf);
    objects.stop();
    return documents;
  }

  beforeAll(async () => {
    kube = await startKube();
    await kubectl(`apply -f ${ROOT}crds`);
    await kubectl('wait --for=condition=Established crds --all');
    const names = ['examples', 'library', 'values', 'team'];
    const namespaces = names.map((name) =>
      stringify({ apiVersion: 'v1', kind: 'Namespace', metadata: { name } }),
    );
    await kubectl('apply -f -', namespaces.join('---\n'));
  });
  afterAll(() => kube?.stop());

  it('accepts every CRD as structural, under short names that nothing else has', async () => {
    const { items } = JSON.parse(await kubectl('get crds -o json'));
    const conditions = items.map(({ status }) =>
      status.conditions.map((each) => `${each.type}=${each.status}`).join(),
    );
    expect(conditions).toEqual(CUSTOM_KINDS.map(() => 'NamesAccepted=True,Established=True'));
    const words = (await kubectl('api-resources')).split(/[\s,]+/);
    const shortNames = items.flatMap(({ spec }) => [spec.names.plural, ...spec.names.shortNames]);
    expect(words.filter((word) => shortNames.includes(word)).sort()).toEqual(shortNames.sort());
  });

  it.each([
    ['examples', 'examples/repo'],
    ['library', 'library'],
  ])('takes the %s, which then mean what they do in git', async (namespace, folder) => {
    const git = await new Loader().load(readFolder(ROOT + folder));
    const texts = git
      .filesOf('resources')
      .flatMap(({ text }) => splitDocuments(text).map((chunk) => chunk.text));
    const ours = texts.filter((text) => /^kind: (?!RuleTest)/m.test(text));
    await kubectl(`apply --server-side -n ${namespace} -f -`, ours.join('\n---\n'));

    const tests = git.resources.filter(({ kind }) => kind === 'RuleTest');
    const resources = [...(await readBack(namespace)).map(({ resource }) => resource), ...tests];
    const hashes = (all) => all.map(({ id, hash }) => `${id} ${hash}`).sort();
    expect(hashes(resources)).toEqual(hashes(git.resources));
    const [fromGit, fromKube] = await Promise.all(
      [git, { ...git, resources }].map((each) => new Compiler().compile(each)),
    );
    expect(render(fromKube.desired)).toEqual(render(fromGit.desired));
  });

  it('keeps large integers, digits as text and mixed types, and lets us see what it cannot check', async () => {
    const head = (kind: string, name: string) =>
      `---\napiVersion: plumbline.dev/v1\nkind: ${kind}\nmetadata: {name: ${name}}\n`;
    const good = `${head('DeviceGroup', 'a')}spec:
  description: 2026
  selector: {matchLabels: {rack: 12}}
  defaults: {snmp: {community: 1234}}
  playbooks: [{name: p, variables: {big: 9007199254740993, half: 0.5, flag: true, text: "a:9007199254740993"}}]
`;
    const bad = [
      `${head('DeviceGroup', 'b')}spec: {selector: {matchLabels: null}}\n`,
      `${head('DeviceGroup', 'c')}spec: {defaults: {snmp: {community: {secert: x}}}}\n`,
      `${head('DeviceGroup', 'd')}spec: {playbooks: [{name: p, variables: {big: 18446744073709551615}}]}\n`,
    ];
    await kubectl('apply --server-side -n values -f -', good + bad.join(''));
    const [first, ...others] = await readBack('values');
    expect(first.resource.spec).toEqual((await compile({ 'a.yaml': good })).resources[0].spec);
    expect(others.map(({ problems }) => problems[0]?.message)).toEqual([
      expect.stringContaining('"matchLabels" is empty'),
      expect.stringContaining('Did you mean "secret"?'),
      expect.stringContaining('Put it in quotes'),
    ]);
  });

  it.each([
    [{ host: '127.0.0.1', snmp: { prot: 161 } }, 'unknown field "spec.snmp.prot"'],
    [
      { host: '127.0.0.1', snmp: { port: 70000 } },
      'spec.snmp.port in body should be less than or equal to 65535',
    ],
    [{ host: 'no host' }, 'spec.host in body should match'],
    [{}, 'spec.host: Required value'],
  ])('refuses the Device %j', async (spec, message) => {
    await expect(kubectl('apply -n values -f -', doc('Device', 'd', spec))).rejects.toThrow(message);
  });

  it('takes a DeviceGroup from apply to Ready to deleted, and loses no change when the server restarts', async () => {
    const [lab, witness] = await Promise.all([labDevice(), labDevice([{ name: 'et-0' }])]);
    const group = (name: string, member: string, playbook = 'links') =>
      doc('DeviceGroup', name, { devices: [member], playbooks: [{ name: playbook }] });
    const repo = Repo.create({
      'rule.yaml': linkRule('200ms'),
      'core.yaml': device('core', { port: witness.port }) + group('core', 'core'),
    });
    const controller = await startController(repo.folder, ['--kube', '--kube-namespace=team'], tempFolder(), {
      KUBECONFIG: kube.kubeconfig,
    });
    const apply = (text: string) => kubectl('apply -n team -f -', text);
    const untilRow = (row: RegExp) =>
      eventually(async () => expect(await kubectl('get -n team devicegroups')).toMatch(row));

    await apply(device('r1', { port: lab.port }) + group('edge', 'r1') + group('typo', 'r1', 'link'));
    await kubectl('wait -n team --for=condition=Ready devicegroup/edge');
    await kubectl('wait -n team --for=condition=Stalled devicegroup/typo');
    await untilRow(/^NAME +READY +DEVICES +RED +YELLOW +GRAY +AGE\nedge +True +1 +1 +0 +0 /);
    const patches = async () =>
      (await kubectl('get --raw /metrics')).match(/^apiserver_request_total.*"devicegroups".*PATCH.*$/gm);
    const before = await patches();
    await controller.waitPolls(10);
    expect([before.length > 0, await patches()]).toEqual([true, before]);

    await kube.stopServer();
    lab.setInterface('xe-1', { oper: 'up' });
    await eventually(async () =>
      expect(await controller.colors('device=r1')).toEqual(['r1 et-0 green', 'r1 xe-1 green']),
    );
    // This change comes while the controller cannot see it.
    void controller.stop('SIGSTOP');
    await kube.startServer();
    await eventually(() => apply(group('typo', 'core')));
    void controller.stop('SIGCONT');
    await untilRow(/edge +True +1 +0 +0 +0 .*\ntypo +True +1 +0 /);

    await kubectl('delete -n team devicegroup edge');
    await eventually(async () => expect(await controller.colors('device=r1')).toEqual([]));
    await controller.waitPolls(2);
    const { requests } = lab;
    await controller.waitPolls(5);
    expect(lab.requests).toBe(requests);
    await eventually(async () => {
      const { items } = await controller.get('audit?resource=DeviceGroup/edge');
      expect(items.flatMap(({ changes }) => changes)).toMatchObject([
        { action: 'delete' },
        { action: 'create', namespace: 'team', generation: 1, manager: 'kubectl-client-side-apply' },
      ]);
    });
  });
});
