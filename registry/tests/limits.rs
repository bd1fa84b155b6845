//! What ranges mean.

use std::ops::RangeInclusive;

use lwm2m_definitions::{Limit, Resource, Type};

fn limit(data_type: Type, range: &str, description: &str) -> Option<Limit> {
    Resource::new(0, "A")
        .with_data_type(data_type)
        .with_range(range)
        .with_description(description)
        .limit()
}

fn integers(bounds: &[(i128, i128)]) -> Option<Limit> {
    Some(Limit::Integers(
        bounds.iter().map(|&(from, to)| from..=to).collect(),
    ))
}

fn length(bytes: RangeInclusive<usize>) -> Option<Limit> {
    Some(Limit::Length(bytes))
}

#[test]
fn integer_spellings() {
    for (range, bounds) in [
        ("0..100", &[(0, 100)][..]),
        ("0-7", &[(0, 7)]),
        ("1...25", &[(1, 25)]),
        ("1 to 5", &[(1, 5)]),
        ("-140..-44", &[(-140, -44)]),
        ("-30..-120", &[(-120, -30)]),
        ("[1:4]", &[(1, 4)]),
        ("0x00..0xFF", &[(0, 255)]),
        ("0..247, 255", &[(0, 247), (255, 255)]),
        ("0..", &[(0, i64::MAX.into())]),
        ("..5", &[(i64::MIN.into(), 5)]),
        ("..-5, 7..7", &[(i64::MIN.into(), -5), (7, 7)]),
        ("5..5", &[(5, 5)]),
        ("1..=5", &[(1, 5)]),
        ("0,1,2", &[(0, 2)]),
        ("15, 5, 10", &[(5, 5), (10, 10), (15, 15)]),
        ("0: off\n\t1: on\n\t255: stuck", &[(0, 1), (255, 255)]),
        ("1 bytes", &[(-128, 255)]),
        ("8-Bits", &[(-128, 255)]),
        ("16-bit", &[(-32768, 65535)]),
        ("8 bytes", &[(i64::MIN.into(), i64::MAX.into())]),
    ] {
        assert_eq!(limit(Type::Integer, range, ""), integers(bounds), "{range}");
    }
    assert_eq!(
        limit(Type::UnsignedInteger, "8 bytes", ""),
        integers(&[(0, u64::MAX.into())])
    );
}

#[test]
fn float_spellings() {
    for (range, bounds) in [
        ("0.5..1.5", 0.5..=1.5),
        ("0.5..", 0.5..=f64::MAX),
        ("..-0.5", f64::MIN..=-0.5),
    ] {
        assert_eq!(
            limit(Type::Float, range, ""),
            Some(Limit::Floats(vec![bounds]))
        );
    }
    assert_eq!(
        limit(Type::Float, "0; 3.8..20.5", ""),
        Some(Limit::Floats(vec![0.0..=0.0, 3.8..=20.5]))
    );
    assert_eq!(
        limit(Type::Float, "-1..1", ""),
        Some(Limit::Floats(vec![-1.0..=1.0]))
    );
}

#[test]
fn lengths_and_choices() {
    for (range, bytes) in [
        ("0..255 bytes", 0..=255),
        ("1..64", 1..=64),
        ("1.. bytes", 1..=usize::MAX),
        ("..5 bytes", 0..=5),
        ("8..8 bytes", 8..=8),
        ("32 bytes", 0..=32),
        ("15", 0..=15),
        ("8 bit", 0..=1),
        ("16,32,48", 0..=48),
        ("16-32-48 bytes", 0..=48),
        ("0 or 26 Bytes", 0..=26),
    ] {
        assert_eq!(
            limit(Type::Opaque, range, ""),
            length(bytes.clone()),
            "{range}"
        );
        assert_eq!(limit(Type::String, range, ""), length(bytes), "{range}");
    }
    assert_eq!(
        limit(Type::String, "ON;OFF", ""),
        Some(Limit::Choices(vec!["ON".into(), "OFF".into()]))
    );
}

#[test]
fn what_is_in_doubt_stays_prose() {
    let huge = format!("0..{}", "9".repeat(50));
    for range in [
        "",
        "255",
        "2 Instances",
        "<7 to >12.5",
        "0..65,535",
        "0, 100",
        "[0, 100]",
        "0:100",
        "0: off",
        "0: off 1: on",
        "1, 2, 3, ...",
        "..",
        "0...",
        "0..1.5",
        "0..255 bytes",
        "0 bits",
        "999 bytes",
        &huge,
    ] {
        assert_eq!(limit(Type::Integer, range, ""), None, "{range}");
    }
    for range in [
        "0",
        "-5..5",
        "32 characters",
        "red, green, etc",
        "a-z, A-Z",
        "See the standard, part two",
    ] {
        assert_eq!(limit(Type::String, range, ""), None, "{range}");
    }
    assert_eq!(limit(Type::Float, "ON;OFF", ""), None);
    assert_eq!(limit(Type::Float, "0,5..1,5", ""), None);
    assert_eq!(limit(Type::Boolean, "0..1", ""), None);
    assert_eq!(limit(Type::UnsignedInteger, "-9..-1", ""), None);
}

#[test]
fn a_range_that_its_description_contradicts_stays_prose() {
    for description in [
        "1: Slow\n9: Jammed",
        "9 – Jammed",
        "8-20: Vendor modes",
        "Write the value 9 to stop.",
        "A '0' value is accepted.",
        "0 means never.",
        "-1 if unknown.",
        "Bit 3 is the alarm.",
    ] {
        assert_eq!(
            limit(Type::Integer, "1..7", description),
            None,
            "{description}"
        );
    }
    for description in [
        "1: Slow\n8-20: Reserved",
        "See RFC 7252 for more.",
        "2: 0-10V",
        "9-phase motors too.",
        "Bit 2 is the alarm.",
        "The value 0 MUST NOT be used.",
    ] {
        assert_eq!(
            limit(Type::Integer, "1..7", description),
            integers(&[(1, 7)]),
            "{description}"
        );
    }
    assert_eq!(
        limit(Type::String, "1..64", "Leave it empty for none."),
        length(0..=64)
    );
    assert_eq!(limit(Type::Opaque, "16", "A key of 32 bytes."), None);
    assert_eq!(limit(Type::String, "ON;OFF", "Or \"AUTO\"."), None);
}

#[test]
fn a_value_that_the_description_invites_is_not_refused() {
    for description in [
        "Set to 0 to disable.",
        "Set it to 0 for none.",
        "Setting this resource to -1 is allowed.",
        "The timer stops if it is set to \"0\".",
        "0 to disable",
        "If the Period is set to 0, it stops.",
        "Write 0.",
        "0 turns it off.",
        "0 will stop the timer.",
        "0 is unlimited.",
        "Seconds, or 0 (off).",
        "Off when 0.",
        "Zero disables it.",
        "A value of zero is special.",
        "Set to zero to disable.",
    ] {
        for data_type in [Type::Integer, Type::Time, Type::Float] {
            let found = limit(data_type, "1..3600", description);
            assert_eq!(found, None, "{data_type}: {description}");
        }
    }
    for description in [
        "Set to 60 to save power.",
        "Must not be set to 0.",
        "Never set it to zero.",
        "On failure the Update Result is set to 0.",
        "0 is invalid.",
        "Zero is not allowed.",
        "A non-zero value is needed.",
        "Must be greater than zero.",
        "RFC 7252 is the source.",
        "Set to 5000ms at first.",
    ] {
        let found = limit(Type::Integer, "1..3600", description);
        assert_eq!(found, integers(&[(1, 3600)]), "{description}");
    }
}

#[test]
fn marks_on_a_scale_are_not_its_only_values() {
    for range in [
        "0 = min, 255 = max",
        "0: closed\n100: open",
        "0 = off; 1 = Minimum; 255 = Maximum",
        "0 = shut, 50 = half open, 100 = open",
    ] {
        assert_eq!(limit(Type::Integer, range, ""), None, "{range}");
        assert_eq!(limit(Type::Float, range, ""), None, "{range}");
    }
    assert_eq!(limit(Type::Float, "0 = dark, 1 = bright", ""), None);
    assert_eq!(limit(Type::Float, "0, 1", ""), None);
    for (range, bounds) in [
        ("0 = min, 1 = max", &[(0, 1)][..]),
        ("0 = min, 1 = mid, 2 = max", &[(0, 2)]),
        ("0 = off, 10..20 = min to max", &[(0, 0), (10, 20)]),
        ("0 = off, 5 = admin, 9 = on", &[(0, 0), (5, 5), (9, 9)]),
    ] {
        assert_eq!(limit(Type::Integer, range, ""), integers(bounds), "{range}");
    }
}

#[test]
fn two_words_with_a_comma_may_be_a_layout() {
    for range in ["host,port", "latitude, longitude"] {
        assert_eq!(limit(Type::String, range, ""), None, "{range}");
    }
    for (range, count) in [("on;off", 2), ("on | off", 2), ("low, medium, high", 3)] {
        let found = limit(Type::String, range, "");
        assert!(
            matches!(found, Some(Limit::Choices(words)) if words.len() == count),
            "{range}"
        );
    }
}

#[test]
fn the_warning_gives_a_correction_that_enforces_the_range() {
    use lwm2m_definitions::{Corrections, Object};

    let dir = tempfile::tempdir().unwrap();
    let config = dir.path().join("lwm2m.toml");
    let reserved = "Reserved values: 0 (none), 255 (all).";
    let words = Limit::Choices(["AUTO", "OFF", "ON"].map(String::from).into());
    for (ty, range, description, enforced) in [
        (
            Type::Integer,
            "1..247",
            reserved,
            integers(&[(0, 247), (255, 255)]),
        ),
        (
            Type::Integer,
            "10..",
            "Set to 0 to disable.",
            integers(&[(0, 0), (10, i64::MAX.into())]),
        ),
        (
            Type::Float,
            "0.5..2",
            "-1 means unknown.",
            Some(Limit::Floats(vec![-1.0..=-1.0, 0.5..=2.0])),
        ),
        (
            Type::Opaque,
            "1..16 bytes",
            "A key of 32 bytes.",
            Some(Limit::Length(1..=32)),
        ),
        (Type::String, "ON;OFF", "It may be 'AUTO'.", Some(words)),
    ] {
        assert_eq!(limit(ty, range, description), None, "{range}");
        let resource = Resource::new(4, "A").with_data_type(ty).with_range(range);
        let object =
            Object::new(33000, "O").with_resources([resource.with_description(description)]);
        let lints = object.lints();
        let warning = lints
            .iter()
            .find(|it| it.message().contains("not enforced"));
        let quoted = warning
            .unwrap()
            .hint()
            .unwrap()
            .split('`')
            .skip(1)
            .step_by(2);
        std::fs::write(&config, Vec::from_iter(quoted).join("\n")).unwrap();
        let corrected = Corrections::from_config(&config).unwrap().apply(object);
        assert_eq!(corrected.resources()[0].limit(), enforced, "{range}");
    }
}
