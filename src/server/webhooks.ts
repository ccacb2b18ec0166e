import { createHmac, hash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';
import type { Controller } from '../controller/controller.js';
import type { Logger } from '../controller/log.js';

/** GitHub sends no more. */
const LARGEST_BODY_BYTES = 25 * 2 ** 20;
/** The forges themselves wait no longer. */
const BODY_DEADLINE_MS = 10_000;
const SIGNING_TOKEN_PREFIX = 'whsec_';

const REFUSALS = {
  BadSignature: {
    code: 401,
    message:
      'a webhook had no valid signature. If it was from your forge, give that the secret "git-webhook".',
  },
  BodyTooLarge: { code: 413, message: 'a webhook was over 25 MiB. Have the forge send only push events.' },
  BodyTimeout: { code: 408, message: 'a webhook had not arrived whole after 10 s. Check the network.' },
};
type Refusal = keyof typeof REFUSALS;

export interface WebhookOptions {
  /** Undefined while none is set. */
  readSecret: () => Promise<string | undefined>;
  onPush: () => void;
}

/** How one request shows that it knows the secret. The body is only hashed, never kept or parsed. */
interface Proof {
  update(chunk: Buffer): void;
  holds(): boolean;
}

export function addWebhookRoute(
  server: FastifyInstance,
  { notices, metrics }: Pick<Controller, 'notices' | 'metrics'>,
  options: WebhookOptions | undefined,
  log: Logger,
): void {
  const schema = {
    summary: 'A push webhook of GitHub, GitLab or Gitea: look at the source now',
  };

  // A scope of its own, where no body is parsed.
  void server.register((scope, _options, done) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('*', (_request, _body, parsed) => parsed(null));
    scope.post('/webhook', { config: { access: 'open' }, schema }, async (request, reply) => {
      void reply.header('connection', 'close');
      const secret = await options?.readSecret();
      if (secret === undefined)
        return reply.code(404).send({ error: 'webhooks are off. Set the secret "git-webhook".' });
      const refusal = await refusalOf(request.raw, secret);
      metrics.webhooks.inc({ outcome: refusal ? 'refused' : 'accepted' });
      if (!refusal) {
        notices.clear('WebhookRefused');
        options?.onPush();
        return reply.code(202).send({ ok: true });
      }
      const { code, message } = REFUSALS[refusal];
      // Anyone can send these, so the log gets only the first of a run.
      if (!notices.conditions.some(({ type }) => type === 'WebhookRefused')) log.warn(message);
      notices.raise('WebhookRefused', refusal, message);
      return reply.code(code).send({ error: message });
    });
    done();
  });
}

function refusalOf(request: IncomingMessage, secret: string): Promise<Refusal | undefined> {
  if (Number(request.headers['content-length']) > LARGEST_BODY_BYTES) return Promise.resolve('BodyTooLarge');
  const proofs = proofsOf(request.headers, secret);
  return new Promise((resolve) => {
    let bytes = 0;
    const conclude = (refusal: Refusal | undefined): void => {
      clearTimeout(deadline);
      request.pause();
      resolve(refusal);
    };
    const deadline = setTimeout(conclude, BODY_DEADLINE_MS, 'BodyTimeout').unref();
    request.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes > LARGEST_BODY_BYTES) conclude('BodyTooLarge');
      else for (const proof of proofs) proof.update(chunk);
    });
    request.on('end', () => conclude(proofs.some((proof) => proof.holds()) ? undefined : 'BadSignature'));
  });
}

function proofsOf(headers: IncomingHttpHeaders, secret: string): Proof[] {
  const header = (name: string): string => String(headers[name] ?? '');
  const overBody = createHmac('sha256', secret);
  const proofs: Proof[] = [
    {
      update: (chunk) => overBody.update(chunk),
      holds: () => {
        const digest = overBody.digest('hex');
        return (
          isSame(header('x-hub-signature-256'), `sha256=${digest}`) ||
          isSame(header('x-gitea-signature'), digest) ||
          isSame(header('x-gitlab-token'), secret)
        );
      },
    },
  ];
  const signingKey = Buffer.from(secret.slice(SIGNING_TOKEN_PREFIX.length), 'base64');
  if (secret.startsWith(SIGNING_TOKEN_PREFIX) && signingKey.length > 0) {
    // GitLab's signing token follows Standard Webhooks. A replay would only make us look, so its age is not checked.
    const signed = createHmac('sha256', signingKey);
    signed.update(`${header('webhook-id')}.${header('webhook-timestamp')}.`);
    proofs.push({
      update: (chunk) => signed.update(chunk),
      holds: () => {
        const expected = `v1,${signed.digest('base64')}`;
        const signatures = header('webhook-signature').split(' ');
        return signatures.some((signature) => isSame(signature, expected));
      },
    });
  }
  return proofs;
}

/** In a time that tells nothing of where, or whether, the two differ. */
function isSame(given: string, expected: string): boolean {
  return timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', expected, 'buffer'));
}
