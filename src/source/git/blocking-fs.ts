import fs from 'node:fs';

function promising<Args extends unknown[], Result>(
  call: (...args: Args) => Result,
): (...args: Args) => Promise<Result> {
  return (...args) => new Promise((resolve) => resolve(call(...args)));
}

/**
 * The file system for isomorphic-git, which takes many small steps for each object. Were they truly asynchronous,
 * each would wait behind a round of polls, and reading one commit could take seconds.
 */
export const blockingFs = {
  promises: {
    ...fs.promises,
    readFile: promising(fs.readFileSync),
    readdir: promising(fs.readdirSync),
    stat: promising(fs.statSync),
    lstat: promising(fs.lstatSync),
  },
};
