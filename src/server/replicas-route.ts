import { Type, type Static } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { pageOf } from './paging.js';

const ReplicaShape = Type.Object({
  name: Type.String(),
  leader: Type.Boolean(),
  devices: Type.Integer({ description: 'How many devices with rules it is given.' }),
  problem: Type.Union([Type.String(), Type.Null()], { description: 'Why it is given none.' }),
});
export type ReplicaItem = Static<typeof ReplicaShape>;

export function addReplicasRoute(server: FastifyInstance, replicas: (() => ReplicaItem[]) | undefined): void {
  const response = { 200: pageOf(ReplicaShape, 'All, in one page. None for a controller that runs alone.') };
  server.get(
    '/api/v1/replicas',
    { config: { access: 'viewer' }, schema: { summary: 'The replicas of a cluster', response } },
    () => ({ items: replicas?.() ?? [], next: null }),
  );
}
