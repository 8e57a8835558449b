//! Reading, writing and encoding values.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use valc::value::{
    Domain, EnumDomain, IntDomain, Lengths, Reading, RecordDomain, Rounding, Size, Value, json_line,
};

use crate::random;

fn int() -> Domain {
    Domain::Int(IntDomain { name: "Int".into(), bounds: None, digits: 0 })
}

fn cents() -> Domain {
    let bounds = Some((0.into(), u64::MAX.into()));
    Domain::Int(IntDomain { name: "Decimal<2, u64>".into(), bounds, digits: 2 })
}

fn prices() -> Domain {
    Domain::Map(Box::new(Domain::Text), Box::new(cents()))
}

fn byte() -> Domain {
    Domain::Int(IntDomain { name: "u8".into(), bounds: Some((0.into(), 255.into())), digits: 0 })
}

fn colour() -> Domain {
    let variants = ["Red", "Green", "GREEN"].map(String::from).into();
    Domain::Enum(EnumDomain { name: "Colour".into(), variants })
}

fn option(inner: Domain) -> Domain {
    Domain::Option(Box::new(inner))
}

fn point() -> Domain {
    let fields = vec![("x".into(), byte()), ("tag".into(), option(Domain::Text))];
    Domain::Record(RecordDomain { name: "Point".into(), fields })
}

fn size() -> Size {
    Size::new(4, 1).unwrap()
}

fn every_kind() -> [Domain; 10] {
    let vector = Domain::Vector(Box::new(option(colour())), Lengths::exact(size()));
    let (process, nested) = (Domain::Process(size()), option(option(Domain::Bytes)));
    [
        Domain::Bool,
        int(),
        byte(),
        Domain::Text,
        Domain::Bytes,
        colour(),
        point(),
        nested,
        process,
        vector,
    ]
}

#[test]
fn every_form_round_trips() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for domain in every_kind() {
        for _ in 0..200 {
            let value = random::value(&domain, &mut rng);
            let json = domain.to_json(&value);
            for text in [domain.spell(&value), json_line(&json)] {
                assert!(!text.chars().any(char::is_control), "{text:?}");
                assert_eq!(domain.parse(&text).unwrap(), value, "{text}");
            }
            let quoted = json_line(&domain.show(&value, valc::value::Numbers::Quoted));
            assert_eq!(domain.parse(&quoted).unwrap(), value);
            assert_eq!(domain.decode(&domain.encode(&value)).unwrap(), value);

            if matches!(domain, Domain::Vector(..)) {
                continue;
            }
            let slots = random::vector(&domain, Lengths::exact(size()), &mut rng);
            for text in [
                domain.spell_configuration(&slots),
                json_line(&domain.configuration_to_json(&slots)),
            ] {
                assert_eq!(domain.parse_proposals(&text).unwrap(), slots, "{text}");
                assert_eq!(
                    domain
                        .parse_vector(&text, Lengths::exact(size()), &Reading::default())
                        .unwrap(),
                    slots,
                    "{text}"
                );
            }
        }
    }
}

#[test]
fn values_are_read_as_people_type_them() {
    for (domain, typed, spelled) in [
        (int(), "\u{feff} 1_000\r\n", "1000"),
        (int(), "\"−12\"", "-12"),
        (int(), "+007\u{a0}", "7"),
        (Domain::Bool, "TRUE", "true"),
        (colour(), "red", "Red"),
        (colour(), "Colour::GREEN", "GREEN"),
        (Domain::Text, " it's (nearly) free ", "\"it's (nearly) free\""),
        (Domain::Text, r#""\ud83d\ude00\u{41}""#, "\"😀A\""),
        (byte(), "100.0", "100"),
        (cents(), "1.0125e2", "101.25"),
        (cents(), "\"101.2500\"", "101.25"),
        (option(byte()), "3", "Some(3)"),
        (option(byte()), "null", "None"),
        (Domain::Bytes, "0x00FF", "hex\"00ff\""),
        (option(byte()), "some( 3 )", "Some(3)"),
        (point(), "{tag: none, \"x\": \"1\",}", "Point { x: 1, tag: None }"),
    ] {
        assert_eq!(domain.spell(&domain.parse(typed).unwrap()), spelled);
    }
}

#[test]
fn vectors_are_read_as_people_type_them() {
    let expected = [Some(1), None, Some(3), Some(4)].map(|slot| slot.map(Value::int));
    for typed in ["1,,3,4", "1, -, 3, 4", "1,None,3,4", "1;_;3;4", "1\t\t3\t4", "1,_,3,4,"] {
        assert_eq!(
            byte().parse_vector(typed, Lengths::exact(size()), &Reading::default()).unwrap(),
            expected,
            "{typed}"
        );
    }
}

#[test]
fn errors_name_the_value_and_the_type() {
    let deep = "[".repeat(1_000);
    for (domain, typed, message) in [
        (byte(), "256", "`256` is not a value of type `u8`: expected a number from 0 to 255"),
        (int(), "1.5", "`1.5` is not a value of type `Int`: expected a whole number"),
        (int(), "--1", "expected a whole number"),
        (int(), "1,000", "expected one value, with nothing after it"),
        (int(), "\u{1b}[2J", "`\\u{1b}[2J` is not"),
        (int(), &deep, "brackets nest more than 256 deep"),
        (Domain::Text, " ", "expected a value"),
        (colour(), "green", "expected one of `Red`, `Green`, `GREEN`"),
        (option(byte()), "x", "`x` is not a value of type"),
        (cents(), "1.005", "digits"),
        (cents(), "1e999999999", "not a value of type `Decimal<2, u64>`"),
        (cents(), "NaN", "not a value of type `Decimal<2, u64>`"),
        (prices(), r#"{"a": 1, "a": 2}"#, "twice"),
        (point(), "{x: 300, tag: None}", "`Point`: `300` is not a value of type `u8`"),
        (point(), "{tag: None}", "the field `x` is missing"),
        (point(), "{x: 1, x: 2}", "the field `x` is given twice"),
        (point(), "{y: 1}", "there is no field `y`"),
    ] {
        let error = domain.parse(typed).unwrap_err().to_string();
        assert!(error.contains(message) && error.len() < 300, "{error}");
    }
    for (typed, message) in [
        ("[1, 2, 3]", "n = 4 needs 4 slots, but there are 3"),
        ("[1, 2, 3, 4]", "exactly n - t = 3 entries, but this has 4"),
        ("1, x, 3, _", "P2: `x` is not a value of type `u8`"),
    ] {
        let error = byte()
            .parse_vector(typed, Lengths::exact(size()), &Reading::default())
            .unwrap_err()
            .to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn the_encoding_is_fixed_and_canonical() {
    let value = point().parse("{x: 200, tag: Some(\"a\")}").unwrap();
    assert_eq!(point().encode(&value), [2, 0, 200, 1, 1, b'a']);
    assert_eq!(int().decode(&[1, 5]).unwrap(), Value::int(5));
    let huge_length = [0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f];
    for bytes in [&[2, 0, 5][..], &[0x81, 0, 5], &[1, 5, 0], &[0], &[], &huge_length] {
        assert!(int().decode(bytes).is_err(), "{bytes:?}");
    }
    assert!(byte().decode(&int().encode(&Value::int(256))).is_err());
}

#[test]
fn damaged_input_gives_an_error_or_a_value_of_the_type() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for domain in every_kind() {
        for _ in 0..500 {
            let value = random::value(&domain, &mut rng);
            let mut forms = [domain.encode(&value), domain.spell(&value).into_bytes()];
            for form in &mut forms {
                let at = rng.random_range(0..form.len());
                form.splice(
                    at..at + rng.random_range(0..2),
                    (0..rng.random_range(0..3)).map(|_| rng.random()),
                );
            }
            let read =
                [domain.decode(&forms[0]), domain.parse(&String::from_utf8_lossy(&forms[1]))];
            assert!(read.iter().flatten().all(|value| domain.contains(value)));
        }
    }
}

#[test]
fn refusing_a_long_line_takes_little_more_memory_than_the_line() {
    const LENGTH: usize = 1 << 19;
    let filled = |open: &str, unit: &[u8], close: &str| {
        [open.as_bytes(), &unit.repeat(LENGTH / unit.len() - 16), close.as_bytes(), b"\n"].concat()
    };
    let lines = [
        filled("[", b"1,", "]"),
        filled("{", b"a:1,", "}"),
        filled("[", b"[],", "]"),
        filled("", b"1,", ""),
        filled("", b"x", ""),
        filled("Some(\"", b"\x01", "\")"),
        filled("xx", b"\xff", ""),
    ];
    let domain = Domain::Option(Box::new(Domain::Bool));
    for line in lines {
        let usage = allocation_counter::measure(|| {
            let mut lines = valc::runtime::text::Lines::new(&line[..]).unwrap();
            if let Ok(text) = lines.next().unwrap().unwrap().text {
                assert!(domain.parse(&text).is_err());
                assert!(
                    domain
                        .parse_vector(&text, Lengths::exact(size()), &Reading::default())
                        .is_err()
                );
            }
        });
        // The line's buffer counts twice while it grows.
        assert!(usage.bytes_max < 2 * LENGTH as u64, "{usage:?} for {:?}", &line[..8]);
    }
}

#[test]
fn a_bounded_type_bounds_its_encodings() {
    let range = |low: i128, high: i128| {
        let bounds = Some((low.into(), high.into()));
        Domain::Int(valc::value::IntDomain { name: "range".into(), bounds, digits: 0 })
    };
    let optional = |of| Domain::Option(Box::new(of));
    for (domain, longest) in [
        (range(0, u64::MAX.into()), u64::MAX.to_string()),
        (range(-129, 127), "-129".into()),
        (optional(range(0, 128)), "Some(128)".into()),
        (optional(Domain::Bool), "Some(true)".into()),
    ] {
        let length = domain.encode(&domain.parse(&longest).unwrap()).len();
        assert_eq!(domain.max_encoded_bytes(), Some(length), "{longest}");
    }
    assert_eq!(optional(Domain::Text).max_encoded_bytes(), None);
}

#[test]
fn an_integer_that_the_wire_takes_can_be_read_as_text() {
    let (nines, digits) = ("9".repeat(1_000_001), 1_000_001);
    let value = Value::int(valc::value::power_of_ten(digits) - 1);
    assert_eq!(int().decode(&int().encode(&value)).as_ref(), Ok(&value));
    assert!(int().parse(&nines) == Ok(value));
    let uneven = "1203".repeat(2500) + "7";
    assert_eq!(int().spell(&int().parse(&uneven).unwrap()), uneven);
    assert!(cents().parse(&nines).unwrap_err().to_string().contains("a number from 0 to"));
}

#[test]
fn rounding_goes_to_the_nearest_and_ties_to_even_but_never_to_zero() {
    let read = |domain: &Domain, typed: &str, rounding| {
        let value = domain.parse_with(typed, &Reading::of_source(rounding));
        value.map(|it| domain.spell(&it)).map_err(|error| error.to_string())
    };
    for (domain, typed, rounded) in [
        (cents(), "97173.89404754086", "97173.89"),
        (cents(), "1.005", "1"),
        (cents(), "1.015", "1.02"),
        (cents(), "1.00500000001", "1.01"),
        (cents(), "9.9950", "10"),
        (cents(), "5.1e-3", "0.01"),
        (cents(), "51e-4", "0.01"),
        (int(), "-2.5", "-2"),
        (int(), "-3.5", "-4"),
    ] {
        assert_eq!(read(&domain, typed, Rounding::Nearest).as_deref(), Ok(rounded), "{typed}");
        assert!(read(&domain, typed, Rounding::Offered).unwrap_err().contains("`--round`"));
        assert!(!domain.parse(typed).unwrap_err().to_string().contains("--round"));
    }
    for typed in ["0.005", "9e-4", "-0.001", "7e-900"] {
        assert!(
            read(&cents(), typed, Rounding::Nearest).unwrap_err().contains("round to 0"),
            "{typed}"
        );
        assert!(!read(&cents(), typed, Rounding::Offered).unwrap_err().contains("--round"));
    }
    assert_eq!(read(&cents(), "0e-9", Rounding::Nearest).as_deref(), Ok("0"));
    assert!(read(&byte(), "255.5", Rounding::Nearest).unwrap_err().contains("from 0 to 255"));
}

#[test]
fn an_integer_may_be_hexadecimal() {
    for (typed, number) in [("0x4b7", 1207), ("\"0X4B7\"", 1207), ("-0x1e3", -483), ("0x0", 0)] {
        assert_eq!(int().parse(typed), Ok(Value::int(number)));
    }
    for (domain, typed) in
        [(int(), "0x"), (int(), "0x-1"), (int(), "0x1.8"), (byte(), "0x100"), (cents(), "0x1")]
    {
        assert!(domain.parse(typed).is_err(), "{typed}");
    }
}

#[test]
fn a_source_may_leave_out_optional_fields_and_add_others_which_are_named_once() {
    let reading = Reading::of_source(Rounding::Offered);
    let read = |typed| point().parse_with(typed, &reading).unwrap();
    assert_eq!(
        read(r#"{"x": 1, "ts": 5, "book": [[1, 2]]}"#),
        point().parse("{x: 1, tag: None}").unwrap()
    );
    assert!(reading.take_warning().unwrap().ends_with("ignored: `ts`, `book`"));
    read(r#"{"ts": 6, "x": 2}"#);
    assert_eq!(reading.take_warning(), None);
}

#[test]
fn a_bad_key_spoils_only_itself_where_that_is_asked_for() {
    let line = r#"{"a": 1, "b": -1, "c": "N/A", "d": 2, "d": 3, "e": 1.001, "f": null, "g": 4}"#;
    assert!(prices().parse_with(line, &Reading::of_source(Rounding::Offered)).is_err());
    let reading = Reading::of_source(Rounding::Offered).leaving_out_bad_keys();
    assert_eq!(prices().parse_with(line, &reading), prices().parse("{a: 1, g: 4}"));
    let left_out = reading.take_bad_keys();
    assert_eq!(left_out.count, 4);
    assert!(
        left_out
            .reasons
            .iter()
            .zip(["`b`", "`c`", "`d`", "`e`"])
            .all(|(why, key)| why.contains(key))
    );
    assert!(prices().parse_with(r#"{"a": 1, "b""#, &reading).is_err());
}
