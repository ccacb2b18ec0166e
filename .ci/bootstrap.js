// Installs dependencies and compiles `src`, each only when it is out of date. Runs before any package exists.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const BUILD_STAMP = 'dist/.built';

function modified(path) {
  return existsSync(path) ? statSync(path).mtimeMs : 0;
}

function run(command) {
  // Stdout belongs to the command that follows the build.
  const { status } = spawnSync(command, { shell: true, stdio: ['ignore', process.stderr, process.stderr] });
  if (status !== 0) {
    console.error(`"${command}" failed.`);
    process.exit(1);
  }
}

const hasCompiler = existsSync('node_modules/typescript');
if (!hasCompiler || modified('package-lock.json') > modified('node_modules/.package-lock.json')) {
  console.error('Installing dependencies. SQLite may have to be compiled, which takes a minute or two.');
  run('npm ci --include=dev --no-audit --no-fund --loglevel=error');
}

const sources = readdirSync('src', { recursive: true }).map((path) => `src/${path}`);
const built = modified(BUILD_STAMP);
if ([...sources, 'src', 'tsconfig.json'].some((path) => modified(path) > built)) {
  console.error('Building.');
  rmSync('dist', { recursive: true, force: true });
  run('node node_modules/typescript/bin/tsc');
  chmodSync('dist/cli/main.js', 0o755);
  writeFileSync(BUILD_STAMP, '');
}
