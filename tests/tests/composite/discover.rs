//! The answer to a Discover.

use lwm2m_runtime::link_format::Discover;
use lwm2m_runtime::link_format::Lwm2mVersion::{V1_0, V1_1, V1_2};
use lwm2m_runtime::{Attributes, ErrorKind, Path};

use crate::support::{assert_fails, path, utf8};

fn stored(at: Path) -> Attributes {
    let query = match &*at.ids() {
        [10] => "pmin=10&pmax=60",
        [10, 0] => "pmin=5",
        [10, 0, 3] => "st=0.25&lt=-4.5&gt=50",
        [10, 0, 3, 1] => "gt=7",
        [9, 0, 0] => "hqmax=3&con=0&edge=1&epmax=2&epmin=1",
        _ => "",
    };
    query.parse().unwrap()
}

each_form! {
    #[test]
    fn it_lists_what_exists_with_write_only_and_executable_resources() {
        let set = plant();
        assert_eq!(
            utf8(Discover::new(&set, path("/10/0"), V1_1).to_vec()),
            "</10/0>,</10/0/0>,</10/0/1>,</10/0/2>,</10/0/3>;dim=2,</10/0/4>,</10/0/6>"
        );
        // A write-only resource can be written before it has a value, so it exists.
        let rinses = Discover::new(&set, path("/10/2"), V1_1).actions(&|at| at == path("/10/2/7"));
        assert_eq!(
            utf8(rinses.to_vec()),
            "</10/2>,</10/2/0>,</10/2/4>,</10/2/6>,</10/2/7>"
        );
    }

    #[test]
    fn the_default_reach_depends_on_the_target() {
        let list = |target, version| utf8(Discover::new(&plant(), path(target), version).to_vec());
        assert_eq!(list("/9", V1_0), "</9>;ver=1.1,</9/0>,</9/0/0>");
        assert_eq!(list("/9/0", V1_1), "</9/0>,</9/0/0>");
        assert_eq!(list("/10/0/3", V1_0), "</10/0/3>;dim=2");
        assert_eq!(
            list("/10/0/3", V1_1),
            "</10/0/3>;dim=2,</10/0/3/0>,</10/0/3/1>"
        );
        assert_eq!(list("/10/0/3/1", V1_2), "</10/0/3/1>");
        assert_eq!(list("/10/0/6", V1_2), "</10/0/6>");
    }

    #[test]
    fn depth_counts_levels_below_the_target() {
        let set = Plant {
            tanks: [(
                1,
                Tank {
                    zones: Some([(4, 0)].into()),
                    ..tank(1)
                },
            )]
            .into(),
            ..plant()
        };
        let list = |target, levels| {
            utf8(
                Discover::new(&set, path(target), V1_2)
                    .depth(levels)
                    .to_vec(),
            )
        };
        assert_eq!(list("/10", 0), "</10>");
        assert_eq!(list("/10", 1), "</10>,</10/1>");
        assert_eq!(
            list("/10", 2),
            "</10>,</10/1>,</10/1/0>,</10/1/3>;dim=1,</10/1/4>,</10/1/6>"
        );
        assert_eq!(
            list("/10", 3),
            "</10>,</10/1>,</10/1/0>,</10/1/3>;dim=1,</10/1/3/4>,</10/1/4>,</10/1/6>"
        );
        assert_eq!(list("/10/1/3", 0), "</10/1/3>;dim=1");
    }

    #[test]
    fn what_is_empty_still_exists() {
        let set = Plant {
            tanks: [(
                1,
                Tank {
                    zones: Some(Map::default()),
                    ..tank(1)
                },
            )]
            .into(),
            ..Plant::default()
        };
        let list = |target| utf8(Discover::new(&set, path(target), V1_1).to_vec());
        assert_eq!(list("/10/1/3"), "</10/1/3>;dim=0");
        assert_eq!(list("/9"), "</9>;ver=1.1");
    }

    #[test]
    fn only_the_target_shows_inherited_attributes() {
        let set = plant();
        let list = |target| {
            utf8(
                Discover::new(&set, path(target), V1_2)
                    .depth(1)
                    .attributes(&stored)
                    .to_vec(),
            )
        };
        assert_eq!(list("/10"), "</10>;pmin=10;pmax=60,</10/0>;pmin=5,</10/2>");
        assert_eq!(
            list("/10/0/3"),
            "</10/0/3>;dim=2;pmin=5;pmax=60;gt=50;lt=-4.5;st=0.25,</10/0/3/0>,</10/0/3/1>;gt=7"
        );
        assert_eq!(
            list("/10/0/3/1"),
            "</10/0/3/1>;pmin=5;pmax=60;gt=7;lt=-4.5;st=0.25"
        );
        assert_eq!(
            list("/9/0/0"),
            "</9/0/0>;epmin=1;epmax=2;edge=1;con=0;hqmax=3"
        );
    }

    #[test]
    fn the_target_must_exist_and_not_be_hidden() {
        let refused = |target| Discover::new(&plant(), path(target), V1_2).to_vec();
        for place in [
            "/77",
            "/10/1",
            "/10/2/1",
            "/10/0/7",
            "/10/0/3/9",
            "/10/0/0/0",
        ] {
            assert_fails(refused(place), ErrorKind::NotFound, place);
        }
        assert_fails(refused("/"), ErrorKind::InvalidPath, "/");
        assert_fails(refused("/0"), ErrorKind::NotReadable, "/0");
        assert_fails(refused("/21/0"), ErrorKind::NotReadable, "/21/0");
    }
}
