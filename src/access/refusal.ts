/** A request that is understood and not granted. The server answers with its status. */
export class Refusal extends Error {
  constructor(
    readonly statusCode: 401 | 403 | 404 | 409 | 429 | 503,
    message: string,
    readonly retryAfterSeconds?: number,
  ) {
    super(message);
  }
}
