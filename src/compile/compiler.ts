import { Memo } from '../model/memo.js';
import { isError, type Problem } from '../model/problem.js';
import { createSensors } from '../sensors/index.js';
import type { Repository } from '../source/loader.js';
import { Binder, type ProgramCache } from './binding.js';
import { Catalog } from './catalog.js';
import type { Desired } from './desired.js';
import { checkProfile } from './frequencies.js';
import { Playbooks } from './playbooks.js';
import { Report } from './report.js';
import { compileTest, type CompiledTest } from './rule-tests.js';
import { checkRule, type CheckedRule } from './rules.js';
import { warnOfPlainSecrets } from './secrets.js';
import { expandGroups, type DeviceCache } from './units.js';

export interface Compiled {
  /** Undefined if there is any error: a revision applies whole or not at all. */
  desired: Desired | undefined;
  problems: Problem[];
  tests: CompiledTest[];
}

/** Resources in, desired state out. `validate`, `render`, `plan`, `test` and `run` all use it. */
export class Compiler {
  private readonly programs: ProgramCache = new Memo();
  private readonly devices: DeviceCache = new Memo();
  private readonly sensorTables = new Memo<ReturnType<typeof createSensors>>();

  async compile(repository: Repository): Promise<Compiled> {
    this.programs.nextPass();
    this.devices.nextPass();
    this.sensorTables.nextPass();
    const { mibFiles } = repository;
    const mibKey = JSON.stringify(mibFiles.map(({ path, id }) => [path, id]));
    const { sensors, problems: mibProblems } = await this.sensorTables.get(mibKey, () =>
      createSensors(mibFiles),
    );

    const report = new Report([...repository.problems, ...mibProblems]);
    const catalog = new Catalog(repository, report);
    const binder = new Binder(this.programs, report);
    for (const resource of catalog.byId.values()) warnOfPlainSecrets(resource, report);

    const rules = new Map<string, CheckedRule>();
    for (const resource of catalog.all('Rule').values()) {
      const rule = checkRule(resource, sensors, report);
      if (!rule) continue;
      binder.checkDefaults(rule);
      rules.set(resource.name, rule);
    }
    for (const profile of catalog.all('FrequencyProfile').values())
      checkProfile(profile, [...rules.values()], report);

    const desired = expandGroups(
      catalog,
      new Playbooks(catalog, rules, binder, report),
      this.devices,
      report,
    );
    const tests = [...catalog.all('RuleTest').values()].map((test) =>
      compileTest(test, { catalog, rules, binder, report }),
    );
    const problems = report.finish();
    return { desired: problems.some(isError) ? undefined : desired, problems, tests };
  }
}
