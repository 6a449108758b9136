//! Finds the classes of memory whose type shows that they hold only the starts of objects.
//!
//! A map or a function always refers to a start. So does a `*T`, unless the program somewhere makes one that
//! points to a field or an element, or gets one from a cast or from C. That holds whatever route it then takes,
//! so one `&p.x` in an interface doesn't make every pointer that has been in one suspect.

use super::Lowerer;
use super::regions::Holder;
use crate::check::types::{Type, TypeKind};
use crate::mir::{Linkage, ReferenceClasses};

impl Lowerer<'_, '_> {
    /// Notes that a pointer to the type may be into the middle of an object.
    pub(super) fn note_interior_pointer(&mut self, pointee: Type) {
        self.interior_pointees.insert(self.program.types().untagged_underlying(pointee));
    }

    pub(super) fn reference_classes(&mut self) -> ReferenceClasses {
        // These stand for any reference: in the slots of sums, in closures, and as `intrinsic.Pointer`.
        let empty = self.program.types_mut().intern(TypeKind::Struct([].into()));
        [Type::UINT8, empty].into_iter().for_each(|pointee| self.note_interior_pointer(pointee));
        let calls_c =
            self.functions.iter().any(|function| matches!(function.linkage, Linkage::Extern { .. }));
        let (of_region, holders) = self.regions.number_reference_classes(self.program.types());
        let may_be_interior =
            holders.into_iter().map(|holder| calls_c || self.may_hold_interior(holder)).collect();
        ReferenceClasses { of_region, may_be_interior }
    }

    fn may_hold_interior(&mut self, holder: Holder) -> bool {
        let ty = match holder {
            Holder::Field(record, index) => self.layout(record).fields[index].ty,
            Holder::Global(global) => self.program.global(global).ty,
            Holder::Element(ty) | Holder::Pointee(ty) | Holder::Captured(ty) | Holder::Frozen(ty) => ty,
            Holder::Unknown => return true,
        };
        let types = self.program.types();
        match *types.structure(ty) {
            TypeKind::Pointer(pointee) => {
                self.interior_pointees.contains(&types.untagged_underlying(pointee))
            }
            TypeKind::Map { .. } | TypeKind::Function(_) => false,
            // Variables of all function types are one class, whose type is nothing.
            _ => ty != Type::NOTHING,
        }
    }
}
