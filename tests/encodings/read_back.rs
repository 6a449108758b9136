//! Has independent parsers read back what the commands write for seeded random documents.

use serde_norway::{Number, Value};

use crate::builds::{Build, Tests};
use crate::dice::Dice;
use crate::documents;
use crate::needs::named;
use crate::sandbox::Sandbox;

pub const TESTS: Tests = named![
    orbit_keeps_values_in_every_format,
    moon_keeps_values_in_json_and_in_moon,
    json_is_read_as_serde_reads_it,
];

const SEEDS: std::ops::Range<u64> = 0..4;

/// What a way of writing and reading may change.
#[derive(Clone, Copy)]
struct Leeway {
    sorts_keys: bool,
    same_number: fn(&Number, &Number) -> bool,
}

const EXACT: Leeway = Leeway { sorts_keys: false, same_number: Number::eq };

/// serde_json does not round floats correctly, so their last bits may differ.
const JSON: Leeway = Leeway {
    sorts_keys: false,
    same_number: |read, made| read == made || read.is_f64() && made.is_f64() && are_close(read, made),
};

/// A whole float loses its fraction, and so its type.
const MOON_JSON: Leeway = Leeway {
    sorts_keys: true,
    same_number: |read, made| read == made || made.is_f64() && are_close(read, made),
};

fn are_close(first: &Number, second: &Number) -> bool {
    let bits = |number: &Number| number.as_f64().unwrap().to_bits();
    bits(first).abs_diff(bits(second)) <= 4
}

#[track_caller]
fn assert_same(read: &Value, made: &Value, leeway: Leeway) {
    match (read, made) {
        (Value::Number(read), Value::Number(made)) => {
            assert!((leeway.same_number)(read, made), "read {read} for {made}");
        }
        (Value::Sequence(read), Value::Sequence(made)) if read.len() == made.len() => {
            read.iter().zip(made).for_each(|(read, made)| assert_same(read, made, leeway));
        }
        (Value::Mapping(read), Value::Mapping(made)) => {
            let mut keys: Vec<_> = made.keys().collect();
            if leeway.sorts_keys {
                keys.sort_by_key(|key| key.as_str());
            }
            assert_eq!(read.keys().collect::<Vec<_>>(), keys);
            keys.into_iter().for_each(|key| assert_same(&read[key], &made[key], leeway));
        }
        _ => assert_eq!(read, made),
    }
}

fn from_json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn orbit_keeps_values_in_every_format(build: &Build) {
    for mut dice in SEEDS.map(Dice::new) {
        let made = documents::object(&mut dice, 300, 4);
        let text = documents::orbit_body(&mut dice, made.as_mapping().unwrap());
        let sandbox = Sandbox::new(&[("source", &text)]);
        let run = |line| build.run(&sandbox, line).succeeds();
        let unpack = || rmp_serde::from_slice::<Value>(&sandbox.read("packed")).unwrap();
        assert_same(&from_json(&run("orbit eval source")), &made, JSON);
        assert_same(&serde_norway::from_str(&run("orbit eval --yaml source")).unwrap(), &made, EXACT);
        run("orbit eval --msgpack source >packed");
        assert_eq!(sandbox.read("packed"), rmp_serde::to_vec(&made).unwrap());
        assert_same(&unpack(), &made, EXACT);

        let formatted = run("orbit format source >formatted && cat formatted");
        assert_eq!(formatted.matches("#~").count(), text.matches("#~").count());
        assert_eq!(run("orbit format formatted"), formatted);
        run("orbit eval --msgpack formatted >packed");
        assert_same(&unpack(), &made, Leeway { sorts_keys: true, ..EXACT });
    }
}

fn moon_keeps_values_in_json_and_in_moon(build: &Build) {
    for mut dice in SEEDS.map(Dice::new) {
        let made = documents::object(&mut dice, 300, 4);
        let text = documents::moon_body(&mut dice, made.as_mapping().unwrap());
        let sandbox = Sandbox::new(&[("source", &text)]);
        let run = |line| build.run(&sandbox, line).succeeds();
        let json = run("moon to json source");
        assert_same(&from_json(&json), &made, MOON_JSON);
        let evaluated = run("moon eval source >evaluated && cat evaluated");
        assert_eq!(run("moon eval evaluated"), evaluated);
        assert_eq!(run("moon to json evaluated"), json);
    }
}

/// Half of the texts have a character changed, and the two parsers must agree on which are still JSON.
fn json_is_read_as_serde_reads_it(build: &Build) {
    let mut dice = Dice::new(0);
    let mut texts = Vec::new();
    for _ in 0..4000 {
        let text = serde_json::to_string(&documents::value(&mut dice, 2)).unwrap();
        let mut characters: Vec<char> = text.chars().collect();
        if dice.percent(50) {
            let marks: Vec<char> = "[]{}\",:\\ \t0-+.eu".chars().collect();
            let index = dice.below(characters.len());
            characters[index] = dice.pick(&marks);
        }
        texts.push(String::from_iter(characters));
    }
    let sandbox = Sandbox::new(&[("texts", &texts.join("\n"))]);
    let output = build.run(&sandbox, "json <texts").succeeds();
    assert_eq!(output.lines().count(), texts.len());
    for (written, text) in output.lines().zip(&texts) {
        // This type, unlike the YAML crate's, lets a key be repeated.
        let read = |text| serde_json::from_str::<serde_json::Value>(text).ok();
        match (read(written), read(text)) {
            (Some(ours), Some(theirs)) => {
                let [ours, theirs] = [ours, theirs].map(|value| serde_norway::to_value(value).unwrap());
                assert_same(&ours, &theirs, JSON);
            }
            (_, theirs) => assert!(written == "refused" && theirs.is_none(), "{text} gave {written}"),
        }
    }
}
