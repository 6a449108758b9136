//! Chooses the types of a program.

use std::rc::Rc;

use super::Generator;
use crate::types::{
    Distinct, Holding, INT, Interface, Receiver, Signature, Struct, Sum, Type, comma_separated,
    without_arguments,
};

const HEAVIEST: usize = 9;
const LARGEST: usize = 120;
const RECEIVERS: [Option<Receiver>; 3] = [None, Some(Receiver::Value), Some(Receiver::Pointer)];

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
        Some(match self.dice.below(30) {
            0..=3 => self.struct_type(),
            4 => {
                let fields = self.some_types(2, 2);
                let name = format!("pair[{}]", comma_separated(&fields));
                Type::Struct(Rc::new(Struct { name, fields, ..Struct::default() }))
            }
            5..=6 => Type::Array(self.dice.pick(&[1, 2, 3, 4, 5, 8, 17]), part),
            7..=9 => Type::Slice(part),
            10..=12 => Type::Pointer(part),
            13 => Type::Map(Rc::new(self.type_where(Type::is_key)?), part),
            14 => Type::Link(Rc::new(self.type_where(|ty| ty.is_plain() && ty.rank() == 0)?)),
            15 if self.dice.percent(50) => Type::Function(self.method.clone()),
            15 => Type::Function(self.signature()),
            16..=17 => self.interface_type()?,
            18..=22 => self.embedding_type()?,
            23..=25 => self.distinct_type()?,
            26..=27 => self.generic_type(),
            _ if self.style.is_go => return None,
            _ => {
                let variants = (0..self.dice.within(2..=4)).map(|_| self.some_types(0, 3)).collect();
                let argument = self.dice.percent(35).then(|| (*part).clone());
                let arguments = argument.as_ref().map_or(String::new(), |ty| format!("[{ty}]"));
                Type::Sum(Rc::new(Sum { name: self.name("U") + "$" + &arguments, variants, argument }))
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
        let receiver = self.dice.pick(&RECEIVERS);
        Type::Struct(Rc::new(Struct { name: self.name("S") + "$", fields, receiver, ..Struct::default() }))
    }

    fn embedding_type(&mut self) -> Option<Type> {
        let mut inner = self.type_where(|ty| matches!(ty, Type::Struct(_) | Type::Distinct(_)))?;
        if self.dice.percent(35)
            && let Some(interface) = self.interface_type().filter(Type::has_method)
        {
            self.palette.push(interface.clone());
            inner = interface;
        }
        if !matches!(inner, Type::Interface(_)) && self.dice.percent(40) {
            inner = inner.pointer();
        }
        let first_number = inner.record().map_or(0, |record| record.first_number + record.fields.len());
        let mut fields = self.some_types(0, 2);
        let position = self.dice.below(fields.len() + 1);
        fields.insert(position, inner);
        let receiver = if self.dice.percent(70) { None } else { self.dice.pick(&RECEIVERS) };
        let name = self.name("S") + "$";
        let record = Struct { name, fields, first_number, embedded: Some(position), receiver, generic: None };
        Some(Type::Struct(Rc::new(record)))
    }

    fn distinct_type(&mut self) -> Option<Type> {
        let underlying = self.type_where(|ty| match ty {
            Type::Struct(record) => record.embedded.is_none(),
            Type::Array(..) | Type::Slice(_) | Type::Map(..) | Type::Function(_) => true,
            _ => ty.is_basic(),
        })?;
        let (name, receiver) = (self.name("D") + "$", self.dice.pick(&RECEIVERS));
        Some(Type::Distinct(Rc::new(Distinct { name, underlying, receiver })))
    }

    /// An instance of a new generic struct, or another instance of an old one.
    fn generic_type(&mut self) -> Type {
        let (name, holdings) = match self.type_where(|ty| generic_argument(ty).is_some()) {
            Some(Type::Struct(ref record)) if let Some((_, holdings)) = &record.generic => {
                (without_arguments(&record.name).to_owned(), holdings.clone())
            }
            _ => {
                let all = [Holding::Itself, Holding::Pointer, Holding::Slice, Holding::Array];
                (self.name("G") + "$", (0..self.dice.within(1..=3)).map(|_| self.dice.pick(&all)).collect())
            }
        };
        let argument = self.any_type();
        let field = |holding: &Holding| match holding {
            Holding::Itself => argument.clone(),
            Holding::Pointer => argument.pointer(),
            Holding::Slice => argument.slice(),
            Holding::Array => Type::Array(2, Rc::new(argument.clone())),
        };
        let (name, fields) = (format!("{name}[{argument}]"), holdings.iter().map(field).collect());
        let generic = Some((argument, holdings));
        Type::Struct(Rc::new(Struct { name, fields, generic, ..Struct::default() }))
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
}

/// What the methods `get` and `put` give, if the type has them.
pub(super) fn generic_argument(ty: &Type) -> Option<&Type> {
    match ty {
        Type::Struct(record) => record.generic.as_ref().map(|(argument, _)| argument),
        _ => None,
    }
}
