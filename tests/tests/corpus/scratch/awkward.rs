//! A program that uses what is generated from the awkward definitions.

use corpus_awkward_plain::*;
use lwm2m_runtime::{Call, Lwm2mObject, Refusal, tlv};

struct Board;

impl OnlyActionsActions for Board {
    fn reset(&mut self, _: &mut OnlyActions, _: &Call<'_>) -> Result<(), Refusal> {
        Ok(())
    }

    fn typed_action(&mut self, _: &mut OnlyActions, _: &Call<'_>) -> Result<(), Refusal> {
        Ok(())
    }
}

fn main() {
    let payload: Vec<u8> = (0..14).flat_map(|id| [0xC1, id, b'a' + id]).collect();
    let names: Option33001 = tlv::from_slice(&payload).unwrap();
    let fields = [
        names.r#type,
        names.self_,
        names.crate_,
        names.r#gen,
        names.resource_3_phase_power,
        names.resource_5qi,
        names.packets_received_6,
        names.packets_received_7,
        names.new,
        names.validate,
        names.temperature,
        names.wen_du,
        names.resource_12,
        names.id,
    ];
    assert_eq!(fields.map(Option::unwrap).concat(), "abcdefghijklmn");
    assert_eq!(String33002::new().value, None);
    let _ = Board;

    let prose = |level| Prose {
        level: Some(level),
        acidity: Some(-1e9),
        set_by_bootstrap: Some(i64::MIN),
        ..Prose::new()
    };
    let valid = [-1, 0, 9, 10].map(|level| prose(level).validate().is_ok());
    assert_eq!(valid, [false, true, true, false]);
}
