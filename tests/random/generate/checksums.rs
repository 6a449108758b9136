//! Brings the state of a program to its output, through a function per type that sums up a value.

use super::{Generator, Variable};
use crate::code::{Code, code};
use crate::types::{Type, comma_separated};

impl Generator {
    /// A `uint64` that depends on all that the value holds or refers to, apart from closures.
    pub(super) fn checksum(&mut self, ty: &Type, value: Code) -> Code {
        match ty {
            Type::Bool => code!("pick[uint64](@, 3, 5)", value),
            Type::Integer { .. } => code!("uint64(@)", value),
            Type::Float { .. } => code!("sumFloat(float64(@))", value),
            Type::String => code!("sumText(@)", value),
            Type::Function(_) => code!("pick[uint64](@ == nil, 3, 5)", value),
            Type::Distinct(distinct) => {
                let underlying = &distinct.underlying;
                self.checksum(underlying, code!("({underlying})(@)", value))
            }
            _ => {
                let index = self.summed.iter().position(|known| known == ty).unwrap_or_else(|| {
                    self.summed.push(ty.clone());
                    self.summed.len() - 1
                });
                code!("sum{index}$(@)", value)
            }
        }
    }

    pub(super) fn note(&mut self, ty: &Type, value: Code) -> Code {
        self.body.cost += self.repeats * (1 + ty.size() / 8);
        code!("note(@)", self.checksum(ty, value))
    }

    /// Some are left out, or no variable would die before the end of its block.
    pub(super) fn note_variables(&mut self, variables: &[Variable], chance: usize) -> Vec<Code> {
        let mut notes = Vec::new();
        for Variable { name, ty, .. } in variables {
            if self.dice.percent(chance) {
                notes.push(self.note(ty, Code::text(name)).into_statement());
            }
        }
        notes
    }

    pub(super) fn declare_checksums(&mut self) {
        let mut index = 0;
        while let Some(ty) = self.summed.get(index).cloned() {
            let steps = self.checksum_steps(&ty);
            self.declarations.push(code!("func sum{index}$(x {ty}) (sum uint64) {{\n{steps}return\n}}"));
            index += 1;
        }
    }

    fn mix_in(&mut self, ty: &Type, value: &str) -> String {
        format!("sum = sum*%31 +% {}\n", self.checksum(ty, Code::text(value)))
    }

    fn mix_in_fields(&mut self, fields: &[Type], name: impl Fn(usize) -> String) -> String {
        fields.iter().enumerate().map(|(index, ty)| self.mix_in(ty, &name(index))).collect()
    }

    fn checksum_steps(&mut self, ty: &Type) -> String {
        match ty {
            Type::Array(_, element) | Type::Slice(element) => {
                format!("for _, item := range x {{\n{}sum +%= 1\n}}\n", self.mix_in(element, "item"))
            }
            Type::Map(key, value) => {
                let (key, value) = (self.checksum(key, code!("key")), self.checksum(value, code!("value")));
                let order = if self.style.is_go { "" } else { "*%31" };
                format!(
                    "for key, value := range x {{\nsum = sum{order} +% mix({key}+%1, 1)*%({value}*%2+%1)\n}}\n"
                )
            }
            Type::Pointer(target) => self.mix_in(target, "*x"),
            Type::Link(payload) => {
                let steps = self.mix_in(payload, "x.value") + "sum +%= uint64(height(x.other))\n";
                format!("for turn := 0; x != nil && turn < 9; turn, x = turn+1, x.next {{\n{steps}}}\n")
            }
            Type::Struct(record) => {
                self.mix_in_fields(&record.fields, |index| format!("x.{}", record.field_name(index)))
            }
            Type::Interface(interface) => {
                let cases = interface.members.iter().enumerate();
                let cases =
                    cases.map(|(index, ty)| format!("case {ty}:\nsum = {index}\n{}", self.mix_in(ty, "y")));
                format!("switch y := x.(type) {{\n{}}}\n", cases.collect::<String>())
            }
            Type::Sum(sum) => {
                let cases = sum.variants.iter().enumerate().map(|(index, fields)| {
                    let names: Vec<String> = (0..fields.len()).map(|field| format!("m{field}")).collect();
                    format!(
                        "case {}:\nsum = {index}\n{}",
                        pattern(index, &names),
                        self.mix_in_fields(fields, |field| names[field].clone())
                    )
                });
                format!("switch x {{\n{}}}\n", cases.collect::<String>())
            }
            _ => unreachable!("{ty} is summed in place"),
        }
    }
}

pub(super) fn pattern(variant: usize, bindings: &[String]) -> String {
    match bindings {
        [] => format!("V{variant}"),
        _ => format!("V{variant}({})", comma_separated(bindings)),
    }
}
