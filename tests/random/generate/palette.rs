//! Chooses and declares the types of a program.

use std::rc::Rc;

use super::Generator;
use crate::code::{Code, code};
use crate::types::{INT, Interface, Receiver, Signature, Struct, Sum, Type, comma_separated};

const HEAVIEST: usize = 9;
const LARGEST: usize = 120;

impl Generator {
    pub(super) fn choose_palette(&mut self) {
        self.palette = vec![INT, Type::String, self.number_type(), self.number_type()];
        if self.dice.percent(25) {
            self.palette.push(Type::Bool);
        }
        self.method = self.signature();
        let size = self.palette.len() + self.dice.within(3..=7) as usize;
        while self.palette.len() < size {
            let fits = |ty: &Type| ty.weight() <= HEAVIEST && ty.size() <= LARGEST;
            let fresh = self.composite_type().filter(|ty| fits(ty) && !self.palette.contains(ty));
            self.palette.extend(fresh);
        }
    }

    /// Leans towards the composite types, which come last.
    pub(super) fn any_type(&mut self) -> Type {
        let index = self.dice.below(self.palette.len());
        let other = if self.dice.percent(50) { self.dice.below(self.palette.len()) } else { 0 };
        self.palette[index.max(other)].clone()
    }

    pub(super) fn type_where(&mut self, fits: impl Fn(&Type) -> bool) -> Option<Type> {
        self.dice.pick_where(&self.palette, fits)
    }

    pub(super) fn integer_type(&mut self) -> Type {
        Type::Integer { bits: self.dice.pick(&[8, 16, 32, 64]), is_signed: self.dice.percent(50) }
    }

    pub(super) fn number_type(&mut self) -> Type {
        if self.dice.percent(25) {
            Type::Float { bits: self.dice.pick(&[32, 64]) }
        } else {
            self.integer_type()
        }
    }

    pub(super) fn some_types(&mut self, fewest: i64, most: i64) -> Vec<Type> {
        (0..self.dice.within(fewest..=most)).map(|_| self.any_type()).collect()
    }

    fn signature(&mut self) -> Rc<Signature> {
        Rc::new(Signature { parameters: self.some_types(0, 2), results: vec![self.any_type()] })
    }

    fn composite_type(&mut self) -> Option<Type> {
        let part = Rc::new(self.any_type());
        Some(match self.dice.below(20) {
            0..=3 => self.struct_type(),
            4 => {
                let fields = self.some_types(2, 2);
                let name = format!("pair[{}]", comma_separated(&fields));
                Type::Struct(Rc::new(Struct { name, fields, receiver: None }))
            }
            5..=6 => Type::Array(self.dice.pick(&[1, 2, 3, 4, 5, 8, 17]), part),
            7..=9 => Type::Slice(part),
            10..=12 => Type::Pointer(part),
            13 => Type::Map(Rc::new(self.type_where(Type::is_key)?), part),
            14 => Type::Link(Rc::new(self.type_where(|ty| ty.is_plain() && ty.rank() == 0)?)),
            15 if self.dice.percent(50) => Type::Function(self.method.clone()),
            15 => Type::Function(self.signature()),
            16..=17 => self.interface_type()?,
            _ if self.style.is_go => return None,
            _ => {
                let variants = (0..self.dice.within(2..=4)).map(|_| self.some_types(0, 3)).collect();
                Type::Sum(Rc::new(Sum { name: self.name("U") + "$", variants }))
            }
        })
    }

    fn struct_type(&mut self) -> Type {
        let mut fields = self.some_types(1, 4);
        // Enough scalars to keep it out of registers.
        if self.dice.percent(20) {
            let filler =
                Type::Array(self.dice.pick(&[5, 9, 17]), Rc::new(self.dice.pick(&self.palette[..4])));
            fields.insert(self.dice.below(fields.len() + 1), filler);
        }
        if self.dice.percent(8) {
            fields.extend((0..13).map(|_| self.dice.pick(&self.palette[..4])));
        }
        let receiver = self.dice.pick(&[None, Some(Receiver::Value), Some(Receiver::Pointer)]);
        Type::Struct(Rc::new(Struct { name: self.name("S") + "$", fields, receiver }))
    }

    fn interface_type(&mut self) -> Option<Type> {
        let is_any = self.dice.percent(35);
        let candidates = self.palette.iter().flat_map(|ty| [ty.clone(), ty.pointer()]);
        let candidates: Vec<Type> = candidates
            .filter(|ty| !matches!(ty, Type::Interface(_)) && (is_any || ty.has_method()))
            .collect();
        let mut members: Vec<Type> = Vec::new();
        for _ in 0..3 {
            let is_new = |ty: &Type| members.iter().all(|member| member.to_string() != ty.to_string());
            members.extend(self.dice.pick_where(&candidates, is_new));
        }
        let name = if is_any { "any".to_owned() } else { self.name("I") + "$" };
        (!members.is_empty()).then(|| Type::Interface(Rc::new(Interface { name, members })))
    }

    pub(super) fn declare_types(&mut self) {
        for ty in self.palette.clone() {
            let declaration = match &ty {
                Type::Struct(record) if record.name.ends_with('$') => self.struct_declaration(&ty, record),
                Type::Interface(_) if ty.has_method() => {
                    let signature = &self.method;
                    code!("type {ty} interface {{\nstep{signature}\n}}")
                }
                Type::Sum(sum) => {
                    let variants = sum.variants.iter().enumerate().map(|(index, fields)| match &fields[..] {
                        [] => format!("V{index}\n"),
                        _ => format!("V{index}({})\n", comma_separated(named_fields(fields))),
                    });
                    let variants: String = variants.collect();
                    code!("type {ty} sum {{\n{variants}}}")
                }
                _ => continue,
            };
            self.declarations.push(declaration);
        }
    }

    fn struct_declaration(&mut self, ty: &Type, record: &Struct) -> Code {
        let fields = named_fields(&record.fields).join("\n");
        let method = match record.receiver {
            Some(Receiver::Value) => self.method_declaration(ty),
            Some(Receiver::Pointer) => self.method_declaration(&ty.pointer()),
            None => code!(""),
        };
        code!("type {ty} struct {{\n{fields}\n}}\n@", method)
    }
}

fn named_fields(fields: &[Type]) -> Vec<String> {
    fields.iter().enumerate().map(|(index, ty)| format!("m{index} {ty}")).collect()
}
