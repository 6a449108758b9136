//! Sorts the functions whose address is taken by the indirect calls that may reach them.
//!
//! A closure can be called only as a function of its own type, and a method only by its own name. A declared
//! function gets an adapter to be a value, so no function is reached in both ways.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Lowerer;
use crate::check::types::{MemberName, Method, Type, TypeKind};
use crate::mir::{Family, FunctionId};

#[derive(Default)]
pub struct Families {
    /// The name of a method if it is one, and the function type without tags.
    keys: IndexSet<(Option<MemberName>, Type), FxBuildHasher>,
    /// Kept apart until the end, since a function may join its family while it is being lowered.
    pub members: FxHashMap<FunctionId, Family>,
}

impl Lowerer<'_, '_> {
    pub(super) fn closure_family(&mut self, function_type: Type) -> Family {
        self.family(None, function_type)
    }

    pub(super) fn method_family(&mut self, method: &Method) -> Family {
        self.family(Some(method.name.clone()), method.ty)
    }

    pub(super) fn deferred_type(&mut self) -> Type {
        let signature = crate::check::types::Signature {
            parameters: Vec::new(),
            results: Vec::new(),
            is_variadic: false,
        };
        self.program.types_mut().intern(TypeKind::Function(signature.into()))
    }

    pub(super) fn join_family(&mut self, function: FunctionId, family: Family) {
        let earlier = self.families.members.insert(function, family);
        assert!(
            earlier.is_none_or(|earlier| earlier == family),
            "`{}` is in two families",
            self.functions[function].name
        );
    }

    fn family(&mut self, name: Option<MemberName>, ty: Type) -> Family {
        let key = (name, self.program.types().untagged_underlying(ty));
        Family(self.families.keys.insert_full(key).0 as u32 + 1)
    }
}
