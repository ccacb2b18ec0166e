import { Command } from 'commander';
import { packageVersion } from './package-files.js';
import { addAlarmCommands } from './usage/alarms.js';
import { addAccessCommands } from './usage/access.js';
import { addClientCommands } from './usage/client.js';
import { addControllerCommands } from './usage/controller.js';
import { addExportCommand } from './usage/export.js';
import { addNotifyCommand } from './usage/notify.js';
import { addReportCommands } from './usage/report.js';
import { addRepositoryCommands } from './usage/repository.js';
import { addSensorCommands } from './usage/sensors.js';
import { addUpkeepCommands } from './usage/upkeep.js';

export function createProgram(): Command {
  const program = new Command('plumbline')
    .description('Network monitoring from git: commit YAML, and get health and status back.')
    .version(packageVersion())
    .showHelpAfterError('Run it with --help for usage.')
    .exitOverride();
  addRepositoryCommands(program);
  addControllerCommands(program);
  addSensorCommands(program);
  addNotifyCommand(program);
  addClientCommands(program);
  addAlarmCommands(program);
  addExportCommand(program);
  addReportCommands(program);
  addAccessCommands(program);
  addUpkeepCommands(program);
  return program;
}
