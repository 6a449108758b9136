//! What evaluating an expression may do, judged from its shape alone.

use super::typed::{Builtin, Callee, Expression, ExpressionKind};

/// Whether the expression itself, apart from its operands, may write memory or output.
pub fn is_call(expression: &Expression) -> bool {
    match &expression.kind {
        ExpressionKind::Call { .. } | ExpressionKind::Sequence { .. } => true,
        ExpressionKind::Builtin { builtin, .. } => {
            use Builtin::*;
            !matches!(builtin, Length | Capacity | MakeSlice | MakeMap | Min | Max | Error)
        }
        _ => false,
    }
}

/// Whether evaluating the expression may change what another one reads. It may panic either way.
pub fn has_effects(expression: &Expression) -> bool {
    let mut found = is_call(expression);
    if !found {
        for_each_operand(expression, &mut |operand| found = found || has_effects(operand));
    }
    found
}

/// One list of operands serves both the shared and the mutable visitor.
macro_rules! visit_operands {
    ($kind:expr, $visit:ident $(, $mutable:tt)?) => {{
        use ExpressionKind::*;
        match $kind {
            Invalid | Constant(_) | Zero | Local(_) | Global(_) | Function(_) | Closure { .. } => {}
            Unary { operand, .. }
            | AddressOf(operand)
            | Dereference(operand)
            | Field { operand, .. }
            | Convert(operand)
            | IsVariant { operand, .. }
            | VariantField { operand, .. }
            | HasType { operand, .. }
            | Assert(operand)
            | TryAssert(operand) => $visit(operand),
            Binary { left, right, .. }
            | Index { operand: left, index: right }
            | MapIndex { map: left, key: right }
            | MapLookup { map: left, key: right } => {
                $visit(left);
                $visit(right);
            }
            Slice(slice) => {
                let super::typed::Slice { operand, low, high, limit } = & $($mutable)? **slice;
                $visit(operand);
                [low, high, limit].into_iter().flatten().for_each($visit);
            }
            Call { callee, arguments } => {
                if let Callee::Value(operand) | Callee::Interface { receiver: operand, .. } = callee {
                    $visit(operand);
                }
                arguments.into_iter().for_each($visit);
            }
            Builtin { arguments: operands, .. }
            | Variant { fields: operands, .. }
            | Sequence { values: operands, .. } => operands.into_iter().for_each($visit),
            Composite { elements, .. } => elements.into_iter().for_each(|(_, element)| $visit(element)),
            MapLiteral(entries) => entries.into_iter().flat_map(|(key, value)| [key, value]).for_each($visit),
        }
    }};
}

/// Visits the direct operands, in the order in which they are evaluated.
pub fn for_each_operand<'a>(expression: &'a Expression, visit: &mut dyn FnMut(&'a Expression)) {
    visit_operands!(&expression.kind, visit);
}

pub(super) fn for_each_operand_mut(expression: &mut Expression, visit: &mut dyn FnMut(&mut Expression)) {
    visit_operands!(&mut expression.kind, visit, mut);
}

/// Whether two expressions without effects are sure to name the same place or value.
pub fn is_same(first: &Expression, second: &Expression) -> bool {
    use ExpressionKind::*;
    match (&first.kind, &second.kind) {
        (Constant(a), Constant(b)) => a == b && first.ty == second.ty,
        (Local(a), Local(b)) => a == b,
        (Global(a), Global(b)) => a == b,
        (Dereference(a), Dereference(b)) => is_same(a, b),
        (Field { operand: a, index: i }, Field { operand: b, index: j }) => i == j && is_same(a, b),
        (Index { operand: a, index: i }, Index { operand: b, index: j })
        | (MapIndex { map: a, key: i }, MapIndex { map: b, key: j }) => is_same(a, b) && is_same(i, j),
        (Binary { operator: f, left: a, right: i }, Binary { operator: g, left: b, right: j }) => {
            f == g && is_same(a, b) && is_same(i, j)
        }
        _ => false,
    }
}
