import { Memo } from '../model/memo.js';
import { isError, type Problem } from '../model/problem.js';
import { PythonFiles } from '../model/python.js';
import type { SensorSpecs, SensorType } from '../model/sensor-specs.js';
import { createSensors, prepareSensor } from '../sensors/index.js';
import type { Definitions, Sensor } from '../sensors/sensor.js';
import type { Repository } from '../source/loader.js';
import { compileAlarmPolicy } from './alarms.js';
import { Binder, type ProgramCache } from './binding.js';
import { Catalog } from './catalog.js';
import { checkChannels } from './channels.js';
import type { Desired } from './desired.js';
import { checkProfile } from './frequencies.js';
import { Grants } from './grants.js';
import { linkInstances } from './links.js';
import { checkMentions } from './mentions.js';
import { Playbooks } from './playbooks.js';
import { checkReads } from './reads.js';
import { Report } from './report.js';
import { checkReports } from './reports.js';
import { checkRollout } from './rollout.js';
import { compileTest, type CompiledTest } from './rule-tests.js';
import { checkRule, type CheckedRule } from './rules.js';
import { Schedules } from './schedules.js';
import { warnOfPlainSecrets } from './secrets.js';
import { checkSummarizations } from './summaries.js';
import { Tagging } from './tagging.js';
import { expandGroups, type DeviceCache } from './units.js';

export interface Compiled {
  /** Undefined if there is any error: a revision applies whole or not at all. */
  desired: Desired | undefined;
  problems: Problem[];
  tests: CompiledTest[];
  python: PythonFiles;
  /** Any type of sensor, with this repository's definitions. */
  sensorOf: <Type extends SensorType>(type: Type) => Promise<Sensor<SensorSpecs[Type]>>;
}

/** Resources in, desired state out. `validate`, `render`, `plan`, `test` and `run` all use it. */
export class Compiler {
  private readonly programs: ProgramCache = new Memo();
  private readonly devices: DeviceCache = new Memo();
  private readonly sensorParts = new Memo<unknown>();

  async compile(repository: Repository): Promise<Compiled> {
    this.programs.nextPass();
    this.devices.nextPass();
    this.sensorParts.nextPass();

    const report = new Report([...repository.problems]);
    const catalog = new Catalog(repository, report);
    const definitions: Definitions = {
      filesOf: repository.filesOf,
      resourcesOf: (kind) => catalog.all(kind),
      remember: <Made>(key: string, make: () => Made) => this.sensorParts.get(key, make) as Made,
    };
    const { sensors, problems: ofSensors } = await createSensors(definitions);
    for (const problem of ofSensors) report.add(problem);
    const binder = new Binder(this.programs, report);
    const schedules = new Schedules(catalog, report);
    const tagging = new Tagging(catalog, schedules, report);
    const python = new PythonFiles(repository.filesOf('python'));
    for (const resource of catalog.byId.values()) warnOfPlainSecrets(resource, report);
    const grants = new Grants(catalog, report);
    grants.check();
    checkMentions(catalog, report);
    checkSummarizations(catalog, report);

    const rules = new Map<string, CheckedRule>();
    for (const resource of catalog.all('Rule').values()) {
      const rule = checkRule(resource, { sensors, tagging, python, report });
      if (!rule) continue;
      binder.checkDefaults(rule);
      rules.set(resource.name, rule);
    }
    tagging.checkNames(rules);
    for (const profile of catalog.all('FrequencyProfile').values())
      checkProfile(profile, [...rules.values()], catalog, report);

    const library = { catalog, rules, schedules, tagging, binder, report };
    const depths = checkReads(library);
    const units = expandGroups(catalog, new Playbooks(library), this.devices, grants, report);
    checkChannels(catalog, units.subscriptions, report);
    checkReports(catalog, rules, units, report);
    const links = linkInstances(units.instances, library, grants);
    const rollout = checkRollout(catalog, schedules, report);
    const alarms = compileAlarmPolicy(library);
    const desired = { ...units, resources: catalog.byId, links, depths, python, rollout, alarms };
    const tests = [...catalog.all('RuleTest').values()].map((test) => compileTest(test, library, depths));
    const problems = report.finish();
    const sensorOf: Compiled['sensorOf'] = async (type) => (await prepareSensor(type, definitions)).sensor;
    return { desired: problems.some(isError) ? undefined : desired, problems, tests, python, sensorOf };
  }
}
