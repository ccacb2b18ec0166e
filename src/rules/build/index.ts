import { durationMs } from '../../model/duration.js';
import type { RuleSpec } from '../../model/kinds/rule.js';
import { own } from '../../model/objects.js';
import type { Feed, LateKeys, Program } from '../program.js';
import { BuildContext, type Binding, type RuleFault, type TagInput } from './context.js';
import { buildFields } from './fields.js';
import { keysOfFeed, planKeys, type KeyPlan } from './keys.js';
import { Layout, type FeedDraft } from './layout.js';
import { inDependencyOrder, tasksBehind, type Task } from './order.js';
import { declareTags, taggingTask, untagged } from './tagging.js';
import { buildTriggers } from './triggers.js';
import { vectorTasks } from './vectors.js';
import { buildWhere } from './where.js';

const STANDARD_MAX_ROWS = 100_000;

const HOUR_MS = 3_600_000;

export interface Built {
  /** It may be run only if there are no faults. */
  program: Program;
  faults: RuleFault[];
  warnings: RuleFault[];
  tagInputs: TagInput[];
}

/** Compiles a rule to closures. */
export function buildProgram(spec: RuleSpec, binding: Binding): Built {
  const context = new BuildContext(spec, binding);
  const layout = new Layout(context);
  const tagKeys = declareTags(context, layout);
  const fieldTasks = buildFields(context, layout).map((task) => ({
    ...task,
    gives: task.gives.map((name) => (layout.tagSlots.has(name) ? untagged(name) : name)),
  }));
  const tagging = taggingTask(context, layout);
  for (const feed of layout.feeds) {
    const test = buildWhere(context, feed, own(spec.sensors, feed.name)?.where, [
      'sensors',
      feed.name,
      'where',
    ]);
    if (test) feed.rowTests.push(test);
  }
  const keys = planKeys(context, layout, tagKeys);
  const tasks = [...fieldTasks, ...vectorTasks(context, layout), ...(tagging ? [tagging] : [])];
  const lateKeys = buildTasks(context, layout, tasks, keys);
  const triggers = buildTriggers(context, layout);

  const { feeds, memories, steps, fieldSlots, tagSlots, columnSlots } = layout;
  const probed = triggers.flatMap(({ terms }) => terms.flatMap((term) => term.probed));
  const program: Program = {
    feeds: (feeds.length > 0 ? feeds : [undefined]).map((feed) =>
      finishFeed(context, layout, keys, feed, probed),
    ),
    hasSensors: feeds.length > 0,
    takesEvents: layout.takesEvents,
    periodMs: binding.periodMs,
    aggregationMs: spec.aggregation === undefined ? undefined : durationMs(spec.aggregation),
    maxRows: spec.maxRows ?? STANDARD_MAX_ROWS,
    lookbackMs:
      layout.longestWindowMs + triggers.reduce((longest, { holdMs }) => Math.max(longest, holdMs), 0),
    takesRates: layout.takesRates,
    callsFunctions: [...steps, ...(lateKeys?.steps ?? [])].some(({ type }) => type === 'call'),
    hasActions: triggers.some(({ terms }) => terms.some(({ actions }) => actions.length > 0)),
    keyNames: [...keys.early.map(({ name }) => name), ...keys.late],
    lateKeys,
    fedSlots: [...layout.fedSlots.values()],
    initialValues: layout.initialValues,
    fieldSlots: new Map([...fieldSlots, ...tagSlots]),
    tagNames: [...tagSlots.keys()],
    namedSlots: new Map([...columnSlots, ...fieldSlots, ...tagSlots]),
    vectorSlots: layout.vectorSlots,
    isNumeric: (name) => layout.isNumeric(name),
    createMemory: () => memories.map((create) => create()),
    steps,
    reads: layout.reads,
    triggers,
    notice: layout.notice,
  };
  return { program, faults: context.faults, warnings: context.warnings, tagInputs: context.tagInputs };
}

/** Builds the tasks that late keys need, which are given back, and then the rest, which stay in `layout`. */
function buildTasks(
  context: BuildContext,
  layout: Layout,
  tasks: readonly Task[],
  { late }: KeyPlan,
): LateKeys | undefined {
  const ordered = inDependencyOrder(context, tasks);
  const forKeys = tasksBehind(late, ordered);
  for (const task of ordered.filter((each) => forKeys.has(each))) context.attempt(task.path, task.build);
  const steps = layout.steps.splice(0);
  for (const task of ordered.filter((each) => !forKeys.has(each))) context.attempt(task.path, task.build);
  if (late.length === 0) return undefined;
  return {
    slots: late.flatMap((name) => layout.declaredSlot(name) ?? []),
    steps,
    filled: [...forKeys].flatMap(({ slots }) => slots),
  };
}

/** Without a draft, it is the feed of a rule that has no sensor: an empty poll in each period. */
function finishFeed(
  context: BuildContext,
  layout: Layout,
  keys: KeyPlan,
  draft: FeedDraft | undefined,
  probed: readonly number[],
): Feed {
  const { name = '', target, columns = [], inputs = [], rowTests = [] } = draft ?? {};
  const expire = own(context.spec.sensors, name)?.expire;
  const accepts: Feed['accepts'] = (row) => rowTests.every((test) => test(row) !== false);
  return {
    sensor: name,
    delivery: target?.delivery ?? 'polled',
    onChange: target?.onChange ?? false,
    periodMs: (draft ?? context.binding).periodMs,
    expireMs: expire === undefined ? Math.max(HOUR_MS, layout.longestWindowMs) : durationMs(expire),
    columns: [...columns].sort(),
    vitalColumns: draft ? vitalColumnsOf(layout, keys, draft, probed) : [],
    accepts,
    mayHavePassed: (row) =>
      accepts({ get: (column) => (target?.isKey?.(column) ? row.get(column) : undefined), keys: () => [] }),
    heedsDelete: target?.deletesFor?.([...columns]) ?? (() => true),
    keys: keysOfFeed(context, layout, keys, draft),
    inputs,
  };
}

function vitalColumnsOf(
  layout: Layout,
  keys: KeyPlan,
  draft: FeedDraft,
  probed: readonly number[],
): string[] {
  // Any column may go into a key that is worked out.
  if (keys.late.length > 0) return [...draft.columns];
  const sources = [...keys.early.map(({ slot }) => slot), ...probed].flatMap(
    (slot) => layout.fedSlots.get(slot)?.sources ?? [],
  );
  const own = sources.filter(({ feed }) => feed === draft.position);
  return [...draft.filterColumns, ...own.flatMap(({ input }) => draft.inputs[input]?.column ?? [])];
}
