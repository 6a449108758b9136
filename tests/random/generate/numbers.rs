//! Constants, arithmetic and conditions.

use super::Generator;
use crate::code::{Code, code};
use crate::types::{BYTE, INT, Type};

pub const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];
const FLOATS: [&str; 16] = [
    "0.0",
    "1.0",
    "-1.0",
    "0.5",
    "2.0",
    "-4.0",
    "0.1",
    "3.25",
    "-7.7",
    "255.9",
    "16777217.0",
    "2147483648.0",
    "-9.3e18",
    "1.9e19",
    "3e38",
    "1e-40",
];
const TEXTS: [&str; 7] = ["", "a", "b", "ab", "héllo", "\\xff\\x00z", "a text of more than sixteen bytes"];

/// The number of that type which has the same low bits.
pub fn wrap(number: i128, ty: &Type) -> i128 {
    let &Type::Integer { bits, is_signed } = ty else { unreachable!("{ty} is not an integer") };
    let high = number << (128 - bits);
    if is_signed { high >> (128 - bits) } else { (high.cast_unsigned() >> (128 - bits)).cast_signed() }
}

impl Generator {
    /// Mostly small, or near a power of two or an end of the type.
    pub(super) fn integer(&mut self, ty: &Type) -> i128 {
        let &Type::Integer { bits, .. } = ty else { unreachable!("{ty} is not an integer") };
        let nudge = i128::from(self.dice.within(-1..=1));
        let number = match self.dice.below(10) {
            0..=4 => self.dice.within(-2..=9).into(),
            5 => (1 << (bits - 1)) + nudge,
            6 => (1 << self.dice.below(bits as usize)) + nudge,
            7 => -(1 << self.dice.below(bits as usize)),
            8 => self.dice.within(-300..=300).into(),
            _ => self.dice.bits().into(),
        };
        wrap(number, ty)
    }

    pub(super) fn constant(&mut self, ty: &Type) -> Code {
        Code::text(&match ty {
            Type::Bool => self.dice.percent(50).to_string(),
            Type::String => format!("\"{}\"", self.dice.pick(&TEXTS)),
            Type::Float { .. } => format!("{ty}({})", self.dice.pick(&FLOATS)),
            _ if *ty == INT => format!("({})", self.integer(ty)),
            _ => format!("{ty}({})", self.integer(ty)),
        })
    }

    pub(super) fn arithmetic(&mut self, ty: &Type, depth: usize) -> Code {
        match self.dice.below(20) {
            0..=10 => {
                let left = self.value(ty, depth);
                // The conversion forbids Go to fuse a product with a sum.
                let conversion = if ty.is_integer() { String::new() } else { ty.to_string() };
                let (operator, right) = self.operation(ty, depth);
                code!("{conversion}(@ {operator} @)", left, right)
            }
            11 => {
                let operator = match self.spelling("-", ty) {
                    _ if ty.is_integer() && self.dice.percent(50) => "^",
                    "-" => "-",
                    _ => "0 -% ",
                };
                code!("({operator}@)", self.value(ty, depth))
            }
            12 => {
                let function = self.dice.pick(&["min", "max"]);
                code!("{function}(@, @)", self.value(ty, depth), self.operand(ty, depth))
            }
            13 => {
                let operator = self.spelling("-", ty);
                code!("(@ {operator} @)", self.operand(ty, depth), self.value(ty, depth))
            }
            14 => code!("{ty}(byteAt(@, @))", self.value(&Type::String, depth), self.operand(&INT, 0)),
            15 => {
                let sized = self.type_where(|ty| matches!(ty, Type::String | Type::Slice(_) | Type::Map(..)));
                code!("{ty}(len(@))", self.value(&sized.unwrap_or(Type::String), depth))
            }
            _ => self.conversion(ty, depth),
        }
    }

    /// A binary operator, with a right operand that suits it.
    pub(super) fn operation(&mut self, ty: &Type, depth: usize) -> (&'static str, Code) {
        let &Type::Integer { bits, .. } = ty else {
            return match self.dice.pick(&["+", "-", "*", "/"]) {
                "/" => ("/", self.value(ty, depth)),
                operator => (operator, self.operand(ty, depth)),
            };
        };
        let operator =
            self.dice.pick(&["+", "+", "+", "-", "-", "*", "*", "&", "|", "^", "&^", "/", "%", "<<", ">>"]);
        let right = match operator {
            "/" | "%" | "<<" | ">>" if self.risks() => self.value(ty, depth),
            "/" | "%" if self.dice.percent(60) => match self.integer(ty) {
                0 => code!("7"),
                -1 if self.style.checks_overflow => code!("(-2)"),
                divisor => code!("({divisor})"),
            },
            "/" if self.style.checks_overflow => code!("nonzero(@ &^ 1)", self.value(ty, depth)),
            "/" | "%" => code!("nonzero(@)", self.value(ty, depth)),
            "<<" | ">>" => match self.dice.below(5) {
                0 => self.value(&BYTE, depth),
                1 => {
                    let (count, mask) = (self.integer_type(), self.dice.pick(&[7, bits - 1, bits * 2 - 1]));
                    code!("(@ & {mask})", self.value(&count, depth))
                }
                _ => Code::text(&self.dice.below(bits as usize + 2).to_string()),
            },
            _ => self.operand(ty, depth),
        };
        (self.spelling(operator, ty), right)
    }

    /// Where overflow is checked, an operator wraps unless the statement takes the risk.
    pub(super) fn spelling(&mut self, operator: &'static str, ty: &Type) -> &'static str {
        match operator {
            _ if !self.style.checks_overflow || !ty.underlying().is_integer() || self.risks() => operator,
            "+" => "+%",
            "-" => "-%",
            "*" => "*%",
            _ => operator,
        }
    }

    fn conversion(&mut self, ty: &Type, depth: usize) -> Code {
        let from = match self.type_where(Type::is_number) {
            Some(from) if self.dice.percent(70) => from,
            _ => self.number_type(),
        };
        let value = self.value(&from, depth);
        match (ty, &from) {
            (&Type::Integer { bits, is_signed }, Type::Float { .. }) if self.style.is_go => {
                let high = 1_i128 << (bits - u32::from(is_signed));
                let low = if is_signed { -high } else { 0 };
                code!("{ty}(within(float64(@), {low}.0, {high}.0))", value)
            }
            _ => code!("{ty}(@)", value),
        }
    }

    pub(super) fn logic(&mut self, depth: usize) -> Code {
        let comparison = self.dice.pick(&COMPARISONS);
        match self.dice.below(10) {
            0..=1 => {
                let operator = self.dice.pick(&["&&", "||"]);
                code!("(@ {operator} @)", self.condition(depth), self.condition(depth))
            }
            2 => code!("(!@)", self.condition(depth)),
            3 => {
                let ty = self.type_where(Type::is_comparable).unwrap_or(INT);
                let comparison = self.dice.pick(&["==", "!="]);
                code!("(@ {comparison} @)", self.value(&ty, 0), self.value(&ty, 0))
            }
            4 => {
                let modulus = self.dice.within(2..=4);
                code!("(@%{modulus} {comparison} 0)", self.value(&INT, depth))
            }
            _ => {
                let ty = self.type_where(|ty| ty.is_number() || *ty == Type::String).unwrap_or(INT);
                code!("(@ {comparison} @)", self.value(&ty, depth), self.operand(&ty, depth))
            }
        }
    }

    pub(super) fn condition(&mut self, depth: usize) -> Code {
        self.logic(depth.saturating_sub(1)).into_value(&Type::Bool)
    }
}
