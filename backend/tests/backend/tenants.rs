//! A store over a base, and what an upload says.

use std::fs;

use lwm2m_backend::definitions::{Object, Type, Version};
use lwm2m_backend::{Correction, Store};
use tempfile::tempdir;

use crate::support::xml;

const V1_0: Version = Version::new(1, 0);

fn pump(version: &str, ty: &str) -> Vec<u8> {
    xml(version, &[("Level", "R", ty, "")]).into()
}

fn level(store: &Store) -> Option<Type> {
    store.device().object(33000).ok()?.resource(0)?.data_type()
}

#[test]
fn a_tenant_follows_its_base_and_keeps_its_own_to_itself() {
    let base = Store::new();
    let (own, other) = (base.tenant(), base.tenant());
    let (device, site) = (own.device(), own.tenant());
    let levels = || [&base, &own, &site, &other].map(level);
    assert!(device.object(33000).is_err() && device.object(3).is_ok());

    base.add_bytes("a", &pump("1.0", "Integer")).unwrap();
    assert_eq!(levels(), [Some(Type::Integer); 4]);
    assert!(device.object(33000).is_ok());

    own.add_bytes("b", &pump("1.0", "Float")).unwrap();
    other
        .correct(Correction::new(33000, 0).data_type(Type::Time))
        .unwrap();
    assert_eq!(
        levels(),
        [Type::Integer, Type::Float, Type::Float, Type::Time].map(Some)
    );
    assert!(other.correct(Correction::new(33000, 9).units("m")).is_err());
}

#[test]
fn a_tenants_version_stands_beside_those_of_the_base() {
    let base = Store::new();
    base.add(Object::new(3, "Own Device")).unwrap();
    let tenant = base.tenant();
    tenant
        .add(Object::new(3, "Later").with_version(Version::new(1, 5)))
        .unwrap();
    let name = |links| {
        tenant
            .register("1.0", links)
            .object(3)
            .unwrap()
            .name()
            .to_owned()
    };
    let names = ["</3/0>", "</3>;ver=1.1", "</3>;ver=1.5"].map(name);
    assert_eq!(names, ["Own Device", "Device", "Later"]);
}

#[test]
fn a_tenants_registry_prevails_over_the_base_but_its_bundled_objects_do_not() {
    let (base, dir) = (Store::new(), tempdir().unwrap());
    base.add_bytes("a", &pump("1.0", "Integer")).unwrap();
    base.add(Object::new(3, "Own Device")).unwrap();
    fs::write(dir.path().join("pump.xml"), pump("1.0", "Float")).unwrap();
    let tenant = base.tenant();
    tenant.add_registry(&dir).unwrap();
    assert_eq!(level(&tenant), Some(Type::Float));
    assert_eq!(tenant.device().object(3).unwrap().name(), "Own Device");
}

#[test]
fn what_is_removed_uncovers_what_it_had_replaced() {
    let base = Store::new();
    base.add_bytes("a", &pump("1.0", "Integer")).unwrap();
    let tenant = base.tenant();
    tenant.add_bytes("b", &pump("1.0", "Float")).unwrap();
    tenant.add(Object::new(300, "Early")).unwrap();
    let ids = |store: &Store| Vec::from_iter(store.added().iter().map(|it| it.id()));
    assert_eq!((ids(&base), ids(&tenant)), (vec![33000], vec![300, 33000]));

    assert_eq!(tenant.remove(33000, V1_0).unwrap().unwrap().name(), "Pump");
    assert_eq!(
        (level(&tenant), ids(&tenant)),
        (Some(Type::Integer), vec![300])
    );
    assert!(tenant.remove(33000, V1_0).unwrap().is_none());
    base.remove(33000, V1_0).unwrap();
    assert_eq!(level(&tenant), None);
}

#[test]
fn an_upload_says_what_it_has_replaced_and_how_it_differs() {
    let base = Store::new();
    let first = base.upload("a", &pump("1.0", "Integer")).unwrap();
    assert!(first.objects()[0].replaced().is_none() && first.objects()[0].diff().is_none());

    for (version, is_replaced) in [("1.0", true), ("1.1", false)] {
        let upload = base.tenant().upload("b", &pump(version, "Float")).unwrap();
        let [uploaded] = upload.objects() else {
            panic!("{upload:?}")
        };
        let diff = uploaded.diff().unwrap();
        assert_eq!(uploaded.replaced().is_some(), is_replaced);
        assert_eq!(diff.changes()[0].to_string(), "type: Integer -> Float");
        assert!(diff.is_breaking() && diff.is_version_too_low());
    }
    assert_eq!(level(&base), Some(Type::Integer));
}

#[test]
fn each_way_in_warns_as_check_does() {
    let twins = xml("1.0", &[("Level", "R", "Float", ""); 2]);
    let (store, dir) = (Store::new(), tempdir().unwrap());
    let file = dir.path().join("pump.xml");
    fs::write(&file, &twins).unwrap();
    for warnings in [
        store.add_bytes("pump.xml", twins.as_bytes()).unwrap(),
        store.add_file(&file).unwrap(),
        store.add_folder(&dir).unwrap(),
        store
            .upload("pump.xml", twins.as_bytes())
            .unwrap()
            .warnings()
            .into(),
    ] {
        let messages = Vec::from_iter(warnings.iter().map(|it| it.message()));
        assert_eq!(
            messages,
            ["resource /33000/1 has the same name as resource 0"]
        );
    }
}
