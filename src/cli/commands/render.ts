import { render as renderDesired } from '../../compile/render.js';
import { toYaml } from '../../source/yaml/write.js';
import { compileFolder } from '../load.js';
import { print, printJson, reportProblems } from '../output.js';

export async function render(folder: string, options: { json?: boolean }): Promise<number> {
  const { desired, problems } = await compileFolder(folder);
  reportProblems(problems);
  if (!desired) return 1;
  const rendered = renderDesired(desired);
  if (options.json) printJson(rendered);
  else print(toYaml(rendered).trimEnd());
  return 0;
}
