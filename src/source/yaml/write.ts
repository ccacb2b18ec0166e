import { stringify } from 'yaml';

/** YAML that also means the same to a YAML 1.1 reader such as kubectl, which retypes `no` and `65000:10`. */
export function toYaml(data: unknown): string {
  return stringify(data, { compat: 'yaml-1.1', lineWidth: 0, aliasDuplicateObjects: false });
}
