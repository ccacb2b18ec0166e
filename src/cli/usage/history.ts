import { InvalidArgumentError, Option, type Command } from 'commander';

const UNIT_BYTES: Record<string, number> = {
  m: 1e6,
  g: 1e9,
  t: 1e12,
  mi: 2 ** 20,
  gi: 2 ** 30,
  ti: 2 ** 40,
};

export interface HistoryFlags {
  history?: string;
  historyRead?: string;
  /** In bytes. */
  historyBuffer?: number;
}

function parseSize(text: string): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) ?([mgt]i?)b?$/i.exec(text) ?? [];
  const bytes = Math.floor(Number(amount) * (UNIT_BYTES[unit.toLowerCase()] ?? NaN));
  if (bytes >= 2 ** 20) return bytes;
  throw new InvalidArgumentError('Write a size of at least 1MiB, such as 512MiB or 2GiB.');
}

/** Commander's own message would repeat the URL, and with it a password. */
function urlParser(run: Command, flag: string): (text: string) => string {
  return (text) => {
    const url = URL.parse(text);
    if (!url || !['http:', 'https:'].includes(url.protocol) || url.search || url.hash)
      run.error(`error: ${flag} takes a URL without a query, such as http://victoria:8428`);
    if (url.username || url.password)
      run.error(`error: ${flag} must not hold a login. Put it in the secret "history-login"`);
    return url.origin + url.pathname.replace(/\/+$/, '').replace(/\/api\/v1\/write$/, '');
  };
}

export function addHistoryFlags(run: Command): void {
  run
    .option('--history <url>', 'keep history in this VictoriaMetrics', urlParser(run, '--history'))
    .option(
      '--history-read <url>',
      "read it back from here, as from a cluster's vmselect (default: --history)",
      urlParser(run, '--history-read'),
    )
    .addOption(
      new Option('--history-buffer <size>', 'the most that waits on disk while it is away')
        .argParser(parseSize)
        .default(parseSize('1GiB'), '1GiB'),
    )
    .hook('preAction', () => {
      const { history, historyRead } = run.opts<HistoryFlags>();
      const isSized = run.getOptionValueSource('historyBuffer') !== 'default';
      if (history === undefined && (historyRead !== undefined || isSized))
        run.error('error: --history-read and --history-buffer go with --history');
    });
}
