import { Type, type Static } from '@sinclair/typebox';
import { closed, secret } from '../schema.js';

const Webhook = closed({ url: secret('Where to post.') }, 'Post JSON.');

/** The ways to reach people and systems. A Destination has one. */
export const channelSpecs = {
  webhook: Webhook,
};

export const Channels = Type.Partial(Type.Object(channelSpecs));
export type Channels = Static<typeof Channels>;
