import type { Evaluate } from '../../expression/scope.js';
import { parseMessage, type MessagePart } from '../../expression/template.js';
import type { BuildContext } from './context.js';
import type { Layout } from './layout.js';

/** Text, or the slot whose value goes there. */
type Piece = string | number;

export function buildMessage(context: BuildContext, layout: Layout, message: string): Evaluate<string> {
  const pieces = parseMessage(message).flatMap((part) => piecesOf(context, layout, part));
  return (frame) => {
    let text = '';
    for (const piece of pieces)
      text += typeof piece === 'string' ? piece : String(frame.values[piece] ?? '-');
    return text;
  };
}

function piecesOf(context: BuildContext, layout: Layout, part: MessagePart): Piece[] {
  if (part.type === 'text') return [part.text];
  if (part.type === 'variable') return [String(context.variable(part.name, part.at) ?? '')];
  // `$a-b` is the field `a-b`, else the field `a` and then "-b", else the column `a-b`.
  for (let end = part.braced ? 0 : part.name.length; end > 0; end = part.name.lastIndexOf('-', end - 1)) {
    const slot = layout.fieldSlots.get(part.name.slice(0, end));
    if (slot !== undefined) return [slot, part.name.slice(end)];
  }
  return [layout.slot(part.name, part.at)];
}
