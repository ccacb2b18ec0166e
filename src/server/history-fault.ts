import { Refusal } from '../access/refusal.js';
import { HistoryFault } from '../store/reader.js';

/** The error handler of a route that reads history. The caller has made no mistake, and may try again. */
export function asUnavailable(error: Error): never {
  throw error instanceof HistoryFault ? new Refusal(503, error.message) : error;
}
