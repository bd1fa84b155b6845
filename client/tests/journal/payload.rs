//! The bytes of a Send, from the batch and from the journal.

use lwm2m_client::journal::MaybeJournal;
use lwm2m_client::{Config, Format};
use lwm2m_runtime::ContentFormat;
use lwm2m_runtime::untyped::Records;
use minicbor::Encoder;

use crate::prelude::*;
use crate::senml;

const JSON: &[Format<Objects>] = &[Format::SENML_JSON];
const EXACT: Config = Config::without_bootstrap("tracker");

/// A date or, if it is small, a time on the clock, in milliseconds. Then a probe and its value.
type Reading = (u64, u16, f32);

/// The Sends for some readings, which the batch and the journal must agree on, in blocks of any size.
fn sends(
    config: Config<'_>,
    formats: &[Format<Objects>],
    date: Option<i64>,
    readings: &[Reading],
) -> Vec<Vec<u8>> {
    fn run(
        mut rig: Rig<impl MaybeJournal>,
        date: Option<i64>,
        readings: &[Reading],
    ) -> Vec<Vec<u8>> {
        rig.now = 100_000;
        if let Some(micros) = date {
            rig.client.set_date(Timestamp::unix_micros(micros), 0);
        }
        for &(at, instance, value) in readings {
            let reading = [(probe(instance), Value::Float32(value))];
            match at >> 32 {
                0 => rig.client.record_all(&rig.objects, &reading, at),
                _ => (rig.client).record_dated(
                    &rig.objects,
                    &reading,
                    Timestamp::unix_micros(at as i64 * 1000),
                ),
            }
            .unwrap();
        }
        rig.send(1);
        rig.sends.remove(&1).unwrap()
    }
    let journal = Journal::open(Flash::usual(4), Refuse).unwrap();
    let from_journal = client(config.block_size(16), formats).with_journal(journal);
    let from_batch = client(config.batch(8192, Refuse), formats);
    let sends = run(Rig::around(from_batch, 1), date, readings);
    assert_eq!(run(Rig::around(from_journal, 1), date, readings), sends);
    sends
}

const KNOWN: Option<i64> = Some(DATE * 1_000_000);
const TWO_PROBES: &[Reading] = &[
    (0, 1, 4.5),
    (0, 0, -18.25),
    (60_000, 1, 5.0),
    (60_500, 0, -18.5),
];

#[test]
fn cbor_has_each_whole_path_once_and_no_name() {
    let mut expected = [0; 128];
    let mut rest = &mut expected[..];
    let mut cbor = Encoder::new(&mut rest);
    (|| {
        cbor.array(4)?;
        cbor.map(3)?
            .i8(-2)?
            .str("/3303/0/5700")?
            .i8(-3)?
            .i64(DATE)?
            .u8(2)?
            .f32(-18.25)?;
        cbor.map(2)?.u8(2)?.f32(-18.5)?.u8(6)?.f32(60.5)?;
        cbor.map(2)?.i8(-2)?.str("/3303/1/5700")?.u8(2)?.f32(4.5)?;
        cbor.map(2)?.u8(2)?.f32(5.0)?.u8(6)?.u8(60)?.ok()
    })()
    .unwrap();
    let len = 128 - rest.len();
    assert_eq!(sends(EXACT, CBOR, KNOWN, TWO_PROBES), [&expected[..len]]);
}

#[test]
fn cbor_takes_a_new_base_time_where_that_is_shorter() {
    let bases = |step: u64| {
        let readings: Vec<_> = (0..11).map(|it| (it * step, 0, 1.0)).collect();
        let send = sends(CONFIG, CBOR, KNOWN, &readings).remove(0);
        send.windows(2).filter(|it| it == &[0x22, 0x1A]).count()
    };
    assert_eq!([1000, MINUTE, 10 * MINUTE].map(bases), [1, 3, 1]);
}

#[test]
fn json_has_each_whole_path_once_and_no_name() {
    let sends = sends(EXACT.alternate_path("/a/b"), JSON, KNOWN, TWO_PROBES);
    let expected = serde_json::json!([
        { "bn": "/a/b/3303/0/5700", "bt": DATE, "v": -18.25 },
        { "v": -18.5, "t": 60.5 },
        { "bn": "/a/b/3303/1/5700", "v": 4.5 },
        { "v": 5, "t": 60 },
    ]);
    assert_eq!(
        serde_json::from_slice::<serde_json::Value>(&sends[0]).unwrap(),
        expected
    );
}

#[test]
fn an_hour_of_three_probes_takes_under_2000_bytes() {
    // Neither the clock nor the date is at a whole second.
    let readings: Vec<_> = (0..180)
        .map(|it| (it / 3 * MINUTE + 300, (it % 3) as u16, it as f32 / 7.0))
        .collect();
    let sends = sends(CONFIG, CBOR, Some(DATE * 1_000_000 + 800_000), &readings);
    println!("180 readings: {} bytes", sends[0].len());
    assert!(sends.len() == 1 && sends[0].len() <= 2000);
    let expected = (0..3).flat_map(|probe| {
        (0..60).map(move |minute| {
            let value = f64::from((minute * 3 + probe) as f32 / 7.0);
            (
                format!("/3303/{probe}/5700"),
                (DATE + 1 + minute * 60) as f64,
                value.into(),
            )
        })
    });
    assert_eq!(senml::rows(&sends[0]), expected.collect::<Vec<_>>());
}

#[test]
fn ages_and_dates_share_a_send() {
    let date = DATE as u64 * 1000;
    let readings = [
        (date, 0, 1.0),
        (89_500, 0, 2.0),
        (date + 5000, 1, 3.0),
        (100_000, 1, 4.0),
    ];
    for formats in [CBOR, JSON] {
        let rows = senml::rows(&sends(CONFIG, formats, None, &readings)[0]);
        let times: Vec<_> = rows.iter().map(|it| it.1 as i64).collect();
        assert_eq!(times, [DATE, -11, DATE + 5, 0]);
    }
}

#[test]
fn no_send_has_a_path_twice_with_one_time() {
    let readings = [
        (9000, 0, 1.0),
        (1000, 0, 2.0),
        (5000, 0, 3.0),
        (5000, 1, 4.0),
        (1900, 0, 5.0),
        (2000, 0, 6.0),
    ];
    let values = |send: &Vec<u8>| {
        senml::rows(send)
            .iter()
            .map(|it| it.2.as_f64().unwrap())
            .collect()
    };
    let sends: Vec<Vec<_>> = sends(CONFIG, CBOR, KNOWN, &readings)
        .iter()
        .map(values)
        .collect();
    assert_eq!(sends, [&[1.0, 2.0, 3.0, 4.0][..], &[5.0, 6.0]]);
}

#[test]
fn any_readings_arrive_as_they_were_recorded() {
    for seed in 0..20 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut at, step) = (1 << 30, [250, 1000, 60_000, 40_000_000][random.usize(..4)]);
        let mut readings: Vec<_> = (0..random.u16(1..40))
            .map(|value| {
                at += step * random.u64(1..3);
                (at, random.u16(..4), f32::from(value))
            })
            .collect();
        if random.bool() {
            random.shuffle(&mut readings);
        }
        let sends = sends(
            EXACT,
            if random.bool() { CBOR } else { JSON },
            KNOWN,
            &readings,
        );
        readings.sort_by_key(|it| it.1);
        let expected = (readings.iter()).map(|&(at, it, value)| {
            (
                probe(it).to_string(),
                DATE as f64 + at as f64 / 1000.0,
                f64::from(value),
            )
        });
        let rows = senml::rows(&sends[0])
            .into_iter()
            .map(|it| (it.0, it.1, it.2.as_f64().unwrap()));
        assert!(rows.eq(expected), "seed {seed}");

        // A backend that is built on the runtime reads the same.
        let format = match sends[0][0] {
            b'[' => ContentFormat::SenmlJson,
            _ => ContentFormat::SenmlCbor,
        };
        let records = Records::new(format, Path::ROOT, &sends[0]).map(Result::unwrap);
        let expected =
            (readings.iter()).map(|&(at, it, _)| (probe(it), DATE * 1_000_000 + at as i64 * 1000));
        assert!(
            records
                .map(|it| (it.path(), it.time().micros()))
                .eq(expected),
            "seed {seed}"
        );
    }
}
