//! `FixedMap` against the standard library's map.

use std::collections::BTreeMap;

use lwm2m_runtime::FixedMap;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::seeded;

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn behaves_as_a_btree_map_until_it_is_full(steps in vec((0..8u16, any::<Option<u8>>()), 0..40)) {
        let (mut fixed, mut model) = (FixedMap::<u8, 4>::new(), BTreeMap::new());
        for (id, step) in steps {
            match step {
                None => assert_eq!(fixed.remove(&id), model.remove(&id)),
                Some(value) if model.len() == 4 && !model.contains_key(&id) => {
                    assert!(fixed.insert(id, value).is_err());
                }
                Some(value) => assert_eq!(fixed.insert(id, value), Ok(model.insert(id, value))),
            }
            assert!(fixed.iter().eq(&model));
            assert_eq!((fixed.len(), fixed.get(&id)), (model.len(), model.get(&id)));
            assert_eq!(format!("{fixed:?}"), format!("{model:?}"));
        }
    }

    #[test]
    fn is_built_from_an_array_as_a_btree_map_is(entries in any::<[(u8, u8); 4]>()) {
        let entries = entries.map(|(id, value)| (u16::from(id % 5), value));
        assert!(FixedMap::<u8, 4>::from(entries).iter().eq(&BTreeMap::from(entries)));
    }
}
