import { describe, expect, it } from 'vitest';
import { ROOT } from '../../support/cli.js';
import { hasPeer } from '../peers.js';
import { runProgram } from '../processes.js';
import { requireProgram } from '../programs.js';

const analyze = (...args: string[]) =>
  runProgram(requireProgram('systemdAnalyze'), [...args, `${ROOT}deploy/plumbline.service`]);

describe.runIf(hasPeer('systemdAnalyze'))('the systemd unit', () => {
  it('has no setting that systemd would refuse or ignore', async () => {
    const { code, stderr } = await analyze('verify');
    // A line that is ignored is only warned of, and so may be those of the machine's own units.
    expect(stderr).not.toContain('plumbline.service');
    expect(code).toBe(0);
  });

  it('has an exposure of at most 2.5 of 10', async () => {
    const { code, stdout } = await analyze('security', '--offline=true', '--threshold=25');
    expect(code, stdout).toBe(0);
  });
});
