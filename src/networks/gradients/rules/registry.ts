import { InputError } from '../../../core/errors.ts';
import { formatList } from '../../../core/formats/display.ts';
import type { GradientPath, GraphNode } from '../forward-graph.ts';
import { ELEMENTWISE_RULES } from './elementwise.ts';
import { LAYOUT_RULES } from './layout.ts';
import { NORMALISATION_RULES } from './normalisation.ts';
import { PRODUCT_RULES } from './products.ts';
import type { GradientRule } from './rule.ts';
import { WINDOW_RULES } from './windows.ts';

/** Earlier versions of ONNX define Softmax, Slice, Pad and ReduceSum in other ways. */
const OLDEST_OPSET = 13;

export const RULES: ReadonlyMap<string, GradientRule> = new Map(
  Object.entries({
    ...ELEMENTWISE_RULES,
    ...PRODUCT_RULES,
    ...WINDOW_RULES,
    ...NORMALISATION_RULES,
    ...LAYOUT_RULES,
  }),
);

/** For a node of a path that has passed {@link checkPath}. */
export function ruleFor({ operator }: GraphNode): GradientRule {
  return RULES.get(operator) as GradientRule;
}

function missingGradient(node: GraphNode, { varying }: GradientPath): string | undefined {
  const rule = RULES.get(node.operator);
  if (!rule) return node.operator;
  const uncovered = rule.uncovered?.(node);
  if (uncovered) return `${node.operator} with ${uncovered}`;
  const { inputs = [0] } = rule;
  const index = node.inputs.findIndex(
    (name, place) => varying.has(name) && inputs !== 'all' && !inputs.includes(place),
  );
  return index < 0 ? undefined : `${node.operator} through its input ${index + 1}`;
}

/** Names every operator on the path that has no gradient. */
export function checkPath(path: GradientPath): void {
  if (path.opset < OLDEST_OPSET) {
    throw new InputError(
      `it has ONNX opset ${path.opset}, and gradients need ${OLDEST_OPSET} or later. Export it again.`,
    );
  }
  const missing = new Set(path.nodes.flatMap((node) => missingGradient(node, path) ?? []));
  if (missing.size === 0) return;
  throw new InputError(
    `there is no gradient for ${formatList([...missing])}. Use the model's safetensors checkpoint, or an export of standard operators that no optimiser has fused.`,
  );
}
