//! Makes random values, and writes them as Orbit and as Moon.
//!
//! A value is held in the YAML crate's type, which keeps keys in order, tells integers from floats, and
//! can be read from all three formats.

use serde_norway::{Mapping, Value};

use crate::dice::Dice;

/// Strings that some format would take for something else, if they were written carelessly.
#[rustfmt::skip]
const TRAPS: &[&str] = &[
    "", " ", "no", "Yes", "NULL", "true", "~", "1.0", "1e3", "0x1F", "0o7", "1_000", "12:30", ".inf", "5s",
    "2030-01-02", "a: b", "a #b", "- a", "? a", "*a", "&a", "!a", "@a", "%a", "|", ">", "---", "<<", "[a]",
    "{a}", "a;b", "a, b", "'", "\"", "`", "\\", "\n", "\r\n", "\t", "\0", "\u{7f}", "\u{85}", "\u{a0}",
    "\u{2028}", "\u{feff}", "\u{ffff}", "\u{10ffff}", "é", "名", "🌙", "plain words",
];

/// Keys that both languages allow.
const KEYS: &[&str] = &["a", "B", "_", "no", "null", "y", "on", "True", "a.b", "a-b", "e5", "_1", "long"];

pub fn object(dice: &mut Dice, size: usize, depth: usize) -> Value {
    let mut members = Mapping::new();
    for index in 0..size {
        let key = match dice.pick(KEYS) {
            "long" => "k".repeat(dice.pick(&[31, 32, 1000, 1030])),
            key if size > KEYS.len() => format!("{key}{index}"),
            key => key.to_owned(),
        };
        members.insert(key.into(), value(dice, depth));
    }
    members.into()
}

pub fn value(dice: &mut Dice, depth: usize) -> Value {
    let size = dice.weighted(&[(3, 0), (5, 1), (8, 3), (1, 17)]);
    match dice.below(if depth == 0 { 5 } else { 7 }) {
        0 => dice.percent(50).into(),
        1 => (dice.bits().cast_signed() >> dice.below(64)).into(),
        2 => float(dice).into(),
        3 => dice.pick(TRAPS).into(),
        4 => (0..size).map(|_| dice.pick(TRAPS)).collect::<String>().into(),
        5 => (0..size).map(|_| value(dice, depth - 1)).collect(),
        _ => object(dice, size, depth - 1),
    }
}

fn float(dice: &mut Dice) -> f64 {
    let any = f64::from_bits(dice.bits());
    if any.is_finite() && dice.percent(50) { any } else { dice.within(-400..=400) as f64 / 8.0 }
}

fn entries(members: &Mapping) -> impl Iterator<Item = (&str, &Value)> {
    members.iter().map(|(key, value)| (key.as_str().unwrap(), value))
}

/// Space that may hold a comment. Each comment is `#~`, which no string contains.
fn gap(dice: &mut Dice) -> &'static str {
    dice.weighted(&[(8, " "), (4, "\n"), (1, "\r\n\t"), (1, " #~\n"), (1, "\n#~\n")])
}

pub fn orbit_body(dice: &mut Dice, members: &Mapping) -> String {
    let items = entries(members).map(|(key, value)| match value {
        Value::Mapping(inner) if dice.percent(50) => {
            format!("{key}{}{{{}{}}}{}", gap(dice), gap(dice), orbit_body(dice, inner), gap(dice))
        }
        _ => format!("{key}:{}", orbit_value(dice, value)),
    });
    items.collect()
}

fn orbit_value(dice: &mut Dice, value: &Value) -> String {
    let written = match value {
        Value::Bool(truth) => truth.to_string(),
        Value::Number(number) if number.is_f64() => {
            let digits = number.as_f64().unwrap().to_string();
            if digits.contains('.') { digits } else { digits + ".0" }
        }
        Value::Number(number) => number.to_string(),
        Value::String(text) => quote(text).replace('\n', "\\n").replace('\r', "\\r"),
        Value::Sequence(items) => {
            let items: Vec<_> = items.iter().map(|item| orbit_value(dice, item)).collect();
            format!("[{}{}]", items.join(","), gap(dice))
        }
        Value::Mapping(members) => {
            let pairs = entries(members).map(|(key, value)| format!("{key}:{},", orbit_value(dice, value)));
            format!("{{{}}}", pairs.collect::<String>())
        }
        Value::Null | Value::Tagged(_) => unreachable!("no such value is made"),
    };
    format!("{}{written}{}", gap(dice), gap(dice))
}

pub fn moon_body(dice: &mut Dice, members: &Mapping) -> String {
    entries(members).map(|(key, value)| format!("{key}:{}", moon_value(dice, value))).collect()
}

fn moon_value(dice: &mut Dice, value: &Value) -> String {
    let written = match value {
        Value::Bool(truth) => format!("{truth};"),
        Value::Number(number) => number.to_string(),
        Value::String(text) if text.is_empty() || dice.percent(50) => quote(text).replace("\r\n", "\r\\\n"),
        Value::String(text) => text.chars().flat_map(|c| ['\\', c]).chain([';']).collect(),
        Value::Sequence(items) => {
            format!("[{}]", items.iter().map(|item| moon_value(dice, item)).collect::<String>())
        }
        Value::Mapping(members) => format!("{{{}}}", moon_body(dice, members)),
        Value::Null | Value::Tagged(_) => unreachable!("no such value is made"),
    };
    format!("{}{written}{}", gap(dice), gap(dice))
}

fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
