import { TypeCompiler, type TypeCheck } from '@sinclair/typebox/compiler';
import { isRecord } from '../model/objects.js';
import { UserError } from '../model/problem.js';
import { printable, quote } from '../model/text.js';
import { REPORT_VERSION, ReportDocument } from './document.js';

let check: TypeCheck<typeof ReportDocument> | undefined;

/** `origin` names the file in errors. */
export function parseReport(text: string, origin: string): ReportDocument {
  const refuse = (fault: string): UserError => new UserError(`${printable(origin)} ${fault}`);
  const advice = 'Get one with "plumbline report get ID --format json".';
  let data: unknown;
  try {
    data = JSON.parse(text);
  } catch {
    throw refuse(`is not JSON, or is cut short. ${advice}`);
  }
  if (!isRecord(data) || data.format !== 'plumbline-report') throw refuse(`is not a report. ${advice}`);
  if (typeof data.version === 'number' && data.version > REPORT_VERSION)
    throw refuse(
      `has format version ${data.version}, and this release reads ${REPORT_VERSION}. Upgrade Plumbline.`,
    );
  check ??= TypeCompiler.Compile(ReportDocument);
  if (check.Check(data)) return data;
  const { path = '', message = '' } = check.Errors(data).First() ?? {};
  throw refuse(`is damaged at ${quote(path)}: ${message.toLowerCase()}. ${advice}`);
}
