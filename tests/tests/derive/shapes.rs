//! Generics, lifetimes, skipped fields and odd structs.

use std::marker::PhantomData;

use lwm2m_runtime::prelude::*;
use lwm2m_runtime::{ErrorKind, Mode, Path, text, tlv};

#[test]
fn fields_go_out_by_id_whatever_their_order() {
    #[derive(Debug, PartialEq, Lwm2mObject)]
    #[lwm2m(id = 7, version = "2.13")]
    struct Shuffled {
        #[lwm2m(id = 300)]
        r#type: u8,
        #[lwm2m(id = 2, ops = "W", mandatory)]
        secret: Option<u8>,
        #[lwm2m(id = 1)]
        r#fn: bool,
    }
    let payload = [0xC1, 1, 1, 0xE1, 0x01, 0x2C, 9];
    let mut value = Shuffled {
        r#type: 9,
        secret: Some(5),
        r#fn: true,
    };
    assert_eq!(tlv::to_vec(&value).unwrap(), payload);
    value.secret = None;
    assert_eq!(tlv::from_slice::<Shuffled>(&payload).unwrap(), value);
    assert_eq!((Shuffled::ID, Shuffled::VERSION), (7, (2, 13)));
}

#[test]
fn type_and_const_parameters() {
    #[derive(Debug, PartialEq, Lwm2mObject)]
    #[lwm2m(id = 1)]
    struct Generic<T: Copy = u8, const N: usize = 2>
    where
        T: PartialEq,
    {
        #[lwm2m(id = 0, range = 0..=9)]
        one: T,
        #[lwm2m(id = 1)]
        many: Option<FixedMap<T, N>>,
        #[lwm2m(id = 2)]
        label: FixedString<N>,
    }
    let payload = [0xC1, 0, 10, 0x83, 1, 0x41, 5, 6, 0xC2, 2, b'h', b'i'];
    let value: Generic = tlv::from_slice(&payload).unwrap();
    assert_eq!((value.one, value.label.as_str()), (10, "hi"));
    assert_eq!(value.many.as_ref().unwrap().get(&5), Some(&6));
    assert_eq!(tlv::to_vec(&value).unwrap(), payload);
    assert_eq!(value.validate().unwrap_err().kind(), ErrorKind::OutOfRange);
    let error = tlv::from_slice::<Generic<i64, 1>>(&payload).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLong);
}

#[test]
fn a_new_value_borrows_from_the_payload() {
    #[derive(Lwm2mObject)]
    #[lwm2m(id = 1)]
    struct Borrowing<'de, 'b> {
        #[lwm2m(id = 2)]
        bytes: Option<&'b [u8]>,
        #[lwm2m(id = 0)]
        first: &'de str,
        #[lwm2m(id = 1)]
        second: &'b str,
        #[lwm2m(skip)]
        note: &'static str,
    }
    let payload = Vec::from([0xC1, 0, b'a', 0xC1, 1, b'b', 0xC1, 2, 0xFF]);
    let value: Borrowing<'_, '_> = tlv::from_slice(&payload).unwrap();
    assert_eq!((value.first, value.second, value.note), ("a", "b", ""));
    assert!(std::ptr::eq(value.bytes.unwrap(), &payload[8..]));
}

#[test]
fn static_text_does_not_stop_a_write_from_a_short_lived_payload() {
    #[derive(Lwm2mObject)]
    #[lwm2m(id = 1)]
    struct Firmware {
        #[lwm2m(id = 0)]
        maker: &'static str,
        #[lwm2m(id = 1, ops = "RW")]
        period: u8,
    }
    let mut value = Firmware {
        maker: "A",
        period: 0,
    };
    let payload = 60.to_string();
    text::write(
        &mut value,
        Path::resource(1, 0, 1),
        payload.as_bytes(),
        Mode::Replace,
    )
    .unwrap();
    assert_eq!(tlv::to_vec(&value).unwrap(), [0xC1, 0, b'A', 0xC1, 1, 60]);
}

#[test]
fn a_skipped_field_needs_no_default_to_be_written_around() {
    struct Pin(u8);

    #[derive(Lwm2mObject)]
    #[lwm2m(id = 1)]
    struct Lamp<T> {
        #[lwm2m(id = 0, ops = "RW")]
        on: bool,
        #[lwm2m(skip)]
        pin: Pin,
        #[lwm2m(skip)]
        board: PhantomData<T>,
    }
    let mut lamp = Lamp::<Pin> {
        on: false,
        pin: Pin(13),
        board: PhantomData,
    };
    tlv::write(
        &mut lamp,
        Path::instance(1, 0),
        &[0xC1, 0, 1],
        Mode::Replace,
    )
    .unwrap();
    assert_eq!((lamp.on, lamp.pin.0), (true, 13));
    assert_eq!(tlv::to_vec(&lamp).unwrap(), [0xC1, 0, 1]);
}

#[test]
fn a_struct_may_have_no_fields() {
    #[derive(Debug, PartialEq, Lwm2mObject)]
    #[lwm2m(id = 65534, execute(id = 0))]
    struct Empty;

    assert_eq!(tlv::encoded_len(&Empty).unwrap(), 0);
    assert_eq!(tlv::from_slice::<Empty>(&[0xC1, 9, 0]).unwrap(), Empty);
}

#[test]
fn the_type_attribute_changes_how_bytes_are_read() {
    #[derive(Lwm2mObject)]
    #[lwm2m(id = 1)]
    struct Widths {
        #[lwm2m(id = 0)]
        signed: i16,
        #[lwm2m(id = 1, type = "Unsigned Integer")]
        unsigned: i16,
    }
    let value: Widths = tlv::from_slice(&[0xC1, 0, 0xC8, 0xC1, 1, 0xC8]).unwrap();
    assert_eq!((value.signed, value.unsigned), (-56, 200));
}

#[test]
fn a_macro_may_write_the_struct_and_pass_33_resources() {
    macro_rules! object {
        ($ty:ty, $range:pat, $($field:ident $id:literal)*) => {
            #[derive(Debug, Lwm2mObject)]
            #[lwm2m(id = 1)]
            struct Wide { $(#[lwm2m(id = $id, range = $range)] $field: $ty),* }
        };
    }
    object!(u8, 0..=32, a 0 b 1 c 2 d 3 e 4 f 5 g 6 h 7 i 8 j 9 k 10 l 11 m 12 n 13 o 14 p 15 q 16
        r 17 s 18 t 19 u 20 v 21 w 22 x 23 y 24 z 25 aa 26 ab 27 ac 28 ad 29 ae 30 af 31 ag 32);
    let payload: Vec<u8> = (0..33).flat_map(|id| [0xC1, id, id]).collect();
    assert_eq!(tlv::from_slice::<Wide>(&payload).unwrap().ag, 32);
    let error = tlv::from_slice::<Wide>(&payload[..96]).unwrap_err();
    assert_eq!(
        (error.kind(), error.path().resource_id()),
        (ErrorKind::Missing, Some(32))
    );
}
