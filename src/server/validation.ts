import { createRequire } from 'node:module';
import type AjvCompiler from '@fastify/ajv-compiler';
import type { FastifySchemaCompiler, FastifyServerOptions } from 'fastify';

type Compile = FastifySchemaCompiler<unknown>;
type Validate = ReturnType<Compile>;
type Factories = NonNullable<NonNullable<FastifyServerOptions['schemaController']>['compilersFactory']>;

/** An unknown filter is refused: to drop it would answer another question than the one asked. */
const OPTIONS = { validateSchema: false, meta: false, removeAdditional: false, keywords: ['expected'] };

let compile: Compile | undefined;

function loadCompiler(): Compile {
  const selector = createRequire(import.meta.url)('@fastify/ajv-compiler') as typeof AjvCompiler;
  return selector()({}, { customOptions: OPTIONS }) as Compile;
}

const compileOnFirstUse: Compile = (route) => {
  let compiled: Validate | undefined;
  const validate: Validate = (data) => {
    compiled ??= (compile ??= loadCompiler())(route);
    const isValid = compiled(data);
    validate.errors = compiled.errors;
    return isValid;
  };
  return validate;
};

/** Fastify's own would compile every route's schemas at each start. Those of answers only describe them. */
export const LAZY_COMPILERS = {
  buildValidator: () => compileOnFirstUse,
  buildSerializer: () => () => (data: unknown) => JSON.stringify(data),
} as unknown as Factories;
